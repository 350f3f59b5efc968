// Small helpers for the document. Text only ever enters it as text nodes, never as markup.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * Scrolls `pane` so that `top` to `bottom` of its content are in view, with some room around them.
 * If they do not fit, `top` wins.
 * @param {HTMLElement} pane
 * @param {number} top
 * @param {number} bottom
 */
export function scrollToShow(pane, top, bottom) {
  const room = Math.max(0, Math.min(pane.clientHeight / 6, (pane.clientHeight - (bottom - top)) / 2));
  pane.scrollTop = Math.min(top - room, Math.max(pane.scrollTop, bottom + room - pane.clientHeight));
}

/** @param {number} number */
export function grouped(number) {
  return number.toLocaleString("en");
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
}

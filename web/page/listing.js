// A list of lines that can be marked, and chosen with the mouse or the keyboard.

import { element, scrollToShow } from "./dom.js";
import { commandKey } from "./keys.js";

/**
 * @typedef {object} Line
 * @property {string} gutter
 * @property {string} text
 * @property {number | null} key What the line stands for. Without one it cannot be chosen.
 * @property {string} [className]
 * @property {string} [tooltip]
 *
 * @typedef {object} Actions
 * @property {(key: number) => void} choose
 * @property {(key: number) => void} [toggleBreakpoint] Without it, the gutter is like the rest of the line.
 * @property {(line: Line) => void} [point] Is told where the cursor has moved.
 */

const CHUNK_LINES = 100;

export class Listing {
  /** @type {Line[]} */
  #lines = [];
  /** @type {HTMLElement[]} */
  #rows = [];
  /** @type {HTMLElement[]} */
  #marked = [];
  #cursor = -1;
  #pane;
  #actions;

  /**
   * @param {HTMLElement} pane
   * @param {Actions} actions
   * @param {AbortSignal} signal
   */
  constructor(pane, actions, signal) {
    this.#pane = pane;
    this.#actions = actions;
    pane.classList.toggle("breakable", actions.toggleBreakpoint !== undefined);
    pane.tabIndex = 0;
    pane.addEventListener("click", (event) => this.#click(event), { signal });
    pane.addEventListener("keydown", (event) => this.press(event), { signal });
  }

  /** @param {Line[]} lines */
  fill(lines) {
    const widest = (/** @type {"gutter" | "text"} */ part) =>
      lines.reduce((width, line) => Math.max(width, line[part].replaceAll("\t", "    ").length), 0);
    this.#lines = lines;
    this.#rows = lines.map(({ gutter, text, key, className = "", tooltip }) => {
      const row = element(
        "div",
        `row ${className} ${key === null ? "" : "tied"}`,
        element("span", "gutter", gutter),
        element("span", "text", text),
      );
      if (tooltip) row.title = tooltip;
      return row;
    });
    this.#pane.style.setProperty("--gutter", `${widest("gutter")}`);
    this.#pane.style.setProperty("--columns", `${widest("gutter") + widest("text")}`);
    this.#pane.replaceChildren();
    for (let start = 0; start < lines.length; start += CHUNK_LINES) {
      const chunk = element("div", "chunk", ...this.#rows.slice(start, start + CHUNK_LINES));
      chunk.style.setProperty("--rows", `${chunk.childElementCount}`);
      this.#pane.append(chunk);
    }
    this.#pane.scrollTo(0, 0);
    this.#cursor = -1;
  }

  /**
   * Replaces the text of a line by a decorated form of it.
   * @param {number} index
   * @param {(Node | string)[]} nodes
   */
  decorate(index, nodes) {
    this.#rows[index].lastElementChild?.replaceChildren(...nodes);
  }

  /**
   * Gives a class to the lines of `keys`, and takes it from the others.
   * @param {"breakpoint" | "finding" | "wrong" | "after-gap"} className
   * @param {Set<number>} keys
   */
  flag(className, keys) {
    this.#lines.forEach(({ key }, index) =>
      this.#rows[index].classList.toggle(className, key !== null && keys.has(key)),
    );
  }

  /**
   * Marks the lines of `current` strongly and those of `near` lightly, and brings them into view.
   * @param {number | null} current
   * @param {Set<number>} near
   */
  mark(current, near) {
    this.#marked.forEach((row) => row.classList.remove("current", "near"));
    const indexesOf = (/** @type {(key: number) => boolean} */ test) =>
      this.#lines.flatMap(({ key }, index) => (key !== null && test(key) ? [index] : []));
    const strong = indexesOf((key) => key === current);
    const light = indexesOf((key) => key !== current && near.has(key));
    strong.forEach((index) => this.#rows[index].classList.add("current"));
    light.forEach((index) => this.#rows[index].classList.add("near"));
    this.#marked = [...strong, ...light].map((index) => this.#rows[index]);

    const shown = strong.length > 0 ? strong : light;
    if (shown.includes(this.#cursor)) this.reveal(this.#cursor, this.#cursor);
    else if (shown.length > 0) {
      this.#setCursor(shown[0]);
      this.reveal(shown[0], shown[shown.length - 1]);
    }
  }

  /** @param {number} key */
  moveCursorTo(key) {
    const index = this.#lines.findIndex((line) => line.key === key);
    if (index < 0) return;
    this.#setCursor(index);
    this.reveal(index, index);
  }

  /**
   * Handles the keys that move the cursor and act on its line.
   * @param {KeyboardEvent} event
   */
  press(event) {
    const key = commandKey(event) ?? "";
    const direction = { ArrowUp: -1, ArrowDown: 1 }[key];
    if (direction) {
      let index = this.#cursor + direction;
      while (this.#lines[index]?.key === null) index += direction;
      if (this.#lines[index]) this.#setCursor(index);
      this.#pane.focus();
      this.reveal(this.#cursor, this.#cursor);
    } else if (key === "Enter") {
      this.#pick(this.#cursor, this.#actions.choose);
    } else if (key === "b") {
      this.#pick(this.#cursor, this.#actions.toggleBreakpoint);
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {MouseEvent} event */
  #click({ target }) {
    if (!(target instanceof Element)) return;
    const { choose, toggleBreakpoint } = this.#actions;
    const index = this.#rows.findIndex((row) => row.contains(target));
    const isSelectingText = getSelection()?.isCollapsed === false;
    if (toggleBreakpoint && target.matches(".gutter")) this.#pick(index, toggleBreakpoint);
    else if (!isSelectingText) this.#pick(index, choose);
  }

  /**
   * @param {number} index
   * @param {(key: number) => void} [action]
   */
  #pick(index, action) {
    const key = this.#lines[index]?.key ?? null;
    if (key === null) return;
    this.#setCursor(index);
    action?.(key);
  }

  /** @param {number} index */
  #setCursor(index) {
    this.#rows[this.#cursor]?.classList.remove("cursor");
    this.#rows[index].classList.add("cursor");
    this.#cursor = index;
    this.#actions.point?.(this.#lines[index]);
  }

  /**
   * Scrolls these lines into view, or as many as fit from the first on.
   * @param {number} first
   * @param {number} last
   */
  reveal(first, last) {
    const height = parseFloat(getComputedStyle(this.#pane).lineHeight);
    scrollToShow(this.#pane, first * height, (last + 1.5) * height);
  }
}

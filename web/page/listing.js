// A list of lines that can be marked, and chosen with the mouse or the keyboard.

import { element, scrollToShow } from "./dom.js";

/**
 * @typedef {object} Line
 * @property {string} gutter
 * @property {string} text
 * @property {number | null} key What the line stands for. Without one it cannot be chosen.
 * @property {string} [className]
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
  #choose;

  /**
   * @param {HTMLElement} pane
   * @param {(key: number) => void} choose
   * @param {AbortSignal} signal
   */
  constructor(pane, choose, signal) {
    this.#pane = pane;
    this.#choose = choose;
    pane.tabIndex = 0;
    pane.addEventListener("click", (event) => this.#click(event), { signal });
    pane.addEventListener("keydown", (event) => this.press(event), { signal });
  }

  /** @param {Line[]} lines */
  fill(lines) {
    const widest = (/** @type {"gutter" | "text"} */ part) =>
      lines.reduce((width, line) => Math.max(width, line[part].replaceAll("\t", "    ").length), 0);
    this.#lines = lines;
    this.#rows = lines.map(({ gutter, text, key, className = "" }) =>
      element(
        "div",
        `row ${className} ${key === null ? "" : "tied"}`,
        element("span", "gutter", gutter),
        element("span", "text", text),
      ),
    );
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
    if (shown.includes(this.#cursor)) this.#reveal(this.#cursor, this.#cursor);
    else if (shown.length > 0) {
      this.#setCursor(shown[0]);
      this.#reveal(shown[0], shown[shown.length - 1]);
    }
  }

  /**
   * Handles the keys that move the cursor and choose its line.
   * @param {KeyboardEvent} event
   */
  press(event) {
    const direction = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (direction) {
      let index = this.#cursor + direction;
      while (this.#lines[index]?.key === null) index += direction;
      if (this.#lines[index]) this.#setCursor(index);
      this.#pane.focus();
      this.#reveal(this.#cursor, this.#cursor);
    } else if (event.key === "Enter") {
      this.#pick(this.#cursor);
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {MouseEvent} event */
  #click({ target }) {
    const row = target instanceof Element && target.closest(".row");
    const isSelectingText = getSelection()?.isCollapsed === false;
    if (row instanceof HTMLElement && !isSelectingText) this.#pick(this.#rows.indexOf(row));
  }

  /** @param {number} index */
  #pick(index) {
    const key = this.#lines[index]?.key ?? null;
    if (key === null) return;
    this.#setCursor(index);
    this.#choose(key);
  }

  /** @param {number} index */
  #setCursor(index) {
    this.#rows[this.#cursor]?.classList.remove("cursor");
    this.#rows[index].classList.add("cursor");
    this.#cursor = index;
  }

  /**
   * @param {number} first
   * @param {number} last
   */
  #reveal(first, last) {
    const height = parseFloat(getComputedStyle(this.#pane).lineHeight);
    scrollToShow(this.#pane, first * height, (last + 1.5) * height);
  }
}

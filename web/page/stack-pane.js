// Draws the stack as frames, and unfolds what the reader asks to see.

import { drawArrows } from "./arrows.js";
import { byId, element, grouped, scrollToShow } from "./dom.js";
import { StackPicture, range } from "./frames.js";
/** @import { Box, Fold, Unfolded, Word } from "./frames.js" */
/** @import { Program } from "./program.js" */
/** @import { Replay } from "./replay.js" */

/** How much one click on a fold opens. */
const UNFOLDED_AT_ONCE = { words: 64, depths: 16 };

export class StackPane {
  #pane = byId("stack");
  #program;
  #replay;
  /** @type {Unfolded} */
  #unfolded = { words: new Set(), depths: new Set() };
  /** @type {Map<number, {word: Word, row: HTMLElement}>} The words now drawn, by address. */
  #drawn = new Map();

  /**
   * @param {Program} program
   * @param {Replay} replay
   */
  constructor(program, replay) {
    this.#program = program;
    this.#replay = replay;
  }

  /** Draws the current step, with the top of the stack in view. */
  show() {
    const { sp, bp } = this.#replay;
    byId("registers").textContent = `bp = ${bp}   sp = ${sp}`;
    this.#draw();
    const top = this.#drawn.get(sp)?.row;
    if (top) scrollToShow(this.#pane, top.offsetTop, top.offsetTop + top.offsetHeight);
  }

  #draw() {
    const boxes = new StackPicture(this.#program, this.#replay, this.#unfolded).boxes();
    this.#drawn.clear();
    const parts = boxes.map((box) => ("rows" in box ? this.#box(box) : this.#fold(box, "depths", "frames")));
    const frames = element("div", "frames", ...parts);
    const words = [...this.#drawn.values()].map(({ word }) => word);
    for (const column of /** @type {const} */ (["address", "value"])) {
      const digits = words.reduce((widest, word) => Math.max(widest, `${word[column]}`.length), 2);
      frames.style.setProperty(`--${column}-digits`, `${digits}`);
    }
    this.#replay.written().forEach((address) => this.#drawn.get(address)?.row.classList.add("written"));

    const { scrollTop } = this.#pane;
    this.#pane.replaceChildren(frames);
    this.#pane.scrollTop = scrollTop;
    const arrows = [...this.#drawn.values()].flatMap(({ word, row }) => {
      const to = word.target === null ? undefined : this.#drawn.get(word.target)?.row;
      return to ? [{ from: row, to, className: word.kind === "link" ? "link" : "pointer" }] : [];
    });
    drawArrows(frames, arrows);
  }

  /** @param {Box} box */
  #box({ title, line, kind, rows }) {
    const heading = element("h3", "", element("span", "", title, line ? element("small", "", `line ${line}`) : ""));
    const words = rows.map((row) => ("address" in row ? this.#word(row) : this.#fold(row, "words", "words")));
    return element("div", `frame ${kind}`, heading, element("div", "", ...words));
  }

  /** @param {Word} word */
  #word(word) {
    const { address, kind, name, note, value, target } = word;
    const registers = /** @type {const} */ (["bp", "sp"]).filter((register) => this.#replay[register] === address);
    const row = element(
      "div",
      `word ${kind} ${target === null ? "" : "points"}`,
      element("span", "registers", registers.join(" ")),
      element("span", "address", `${address}`),
      element("span", "name", name, note ? element("span", "note", note) : ""),
      element("span", "value", `${value ?? "?"}`),
    );
    row.title = `${name} ${note}`.trim();
    this.#drawn.set(address, { word, row });
    return row;
  }

  /**
   * @param {Fold} fold
   * @param {keyof Unfolded} kind
   * @param {string} noun
   */
  #fold({ start, end }, kind, noun) {
    const button = element("button", "fold", `⋯ ${grouped(end - start)} more ${noun}`);
    button.addEventListener("click", () => {
      // Half comes from each end, so that the fold stays between what it separates.
      const half = Math.min(UNFOLDED_AT_ONCE[kind] / 2, end - start);
      [...range(start, start + half), ...range(end - half, end)].forEach((item) => this.#unfolded[kind].add(item));
      this.#draw();
      this.#pane.focus();
    });
    return button;
  }
}

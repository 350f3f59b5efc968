// Draws the stack as frames, unfolds what the reader asks to see, and lets a word be chosen.

import { drawArrows } from "./arrows.js";
import { byId, counted, element, grouped, scrollToShow } from "./dom.js";
import { StackPicture, range } from "./frames.js";
import { commandKey } from "./keys.js";
/** @import { Library } from "./library.js" */
/** @import { Box, Fold, Unfolded, Word } from "./frames.js" */
/** @import { Program } from "./program.js" */
/** @import { Replay } from "./replay.js" */

/** How much one click on a fold opens. */
const UNFOLDED_AT_ONCE = { words: 64, depths: 16 };
/** @type {Record<number, string>} What follows the backslash, for the characters that C writes with one. */
const ESCAPES = { 0: "0", 7: "a", 8: "b", 9: "t", 10: "n", 11: "v", 12: "f", 13: "r", 39: "'", 92: "\\" };

export class StackPane {
  #pane = byId("stack");
  #program;
  #replay;
  #library;
  #choose;
  /** @type {Unfolded} */
  #unfolded = { words: new Set(), depths: new Set(), cursor: null };
  /** @type {Map<number, {word: Word, row: HTMLElement}>} The words now drawn, by address. */
  #drawn = new Map();

  /**
   * @param {Program} program
   * @param {Replay} replay
   * @param {Library} library
   * @param {(word: Word) => void} choose
   * @param {AbortSignal} signal
   */
  constructor(program, replay, library, choose, signal) {
    this.#program = program;
    this.#replay = replay;
    this.#library = library;
    this.#choose = choose;
    this.#pane.addEventListener("keydown", (event) => this.#press(event), { signal });
  }

  /**
   * Draws the current step, with the top of the stack in view.
   * @param {number | null} [cursor] A word to show in place of the top.
   */
  show(cursor = null) {
    this.#unfolded.cursor = cursor;
    const { sp, bp } = this.#replay;
    byId("registers").textContent = `bp = ${bp}   sp = ${sp}`;
    this.#draw();
    // A word in a folded call of the library has no row.
    const lastFold = [...this.#pane.querySelectorAll("button")].at(-1);
    this.#reveal(this.#drawn.get(cursor ?? sp)?.row ?? lastFold);
  }

  /** @param {HTMLElement} [row] */
  #reveal(row) {
    if (row) scrollToShow(this.#pane, row.offsetTop, row.offsetTop + row.offsetHeight);
  }

  /**
   * Handles the keys that move the cursor, which starts at the top of the stack, and choose its word.
   * @param {KeyboardEvent} event
   */
  #press(event) {
    const key = commandKey(event) ?? "";
    const direction = { ArrowUp: -1, ArrowDown: 1 }[key];
    const words = [...this.#drawn.values()];
    const from = this.#unfolded.cursor ?? this.#replay.sp;
    const at = Math.max(
      0,
      words.findLastIndex(({ word }) => word.address <= from),
    );
    if (direction) {
      const next = words[at + direction] ?? words[at];
      if (!next) return;
      this.#unfolded.cursor = next.word.address;
      words.forEach(({ row }) => row.classList.toggle("cursor", row === next.row));
      this.#pane.focus();
      this.#reveal(next.row);
    } else if (key === "Enter" && event.target === this.#pane && words[at]) {
      this.#choose(words[at].word);
    } else {
      return;
    }
    event.preventDefault();
  }

  #draw() {
    const boxes = new StackPicture(this.#program, this.#replay, this.#library, this.#unfolded).boxes();
    this.#drawn.clear();
    const parts = boxes.map((box) => ("rows" in box ? this.#box(box) : this.#fold(box, "depths", "frames")));
    const frames = element("div", "frames", ...parts);
    const words = [...this.#drawn.values()].map(({ word }) => word);
    const widest = (/** @type {string[]} */ texts) => texts.reduce((width, text) => Math.max(width, text.length), 2);
    frames.style.setProperty("--address-digits", `${widest(words.map(({ address }) => `${address}`))}`);
    frames.style.setProperty("--value-digits", `${widest(words.map(valueText))}`);
    this.#drawn.get(this.#unfolded.cursor ?? this.#replay.sp)?.row.classList.add("cursor");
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
    const { address, kind, name, note, isUnset, target } = word;
    const registers = /** @type {const} */ (["bp", "sp"]).filter((register) => this.#replay[register] === address);
    const row = element(
      "div",
      `word ${kind} ${target === null ? "" : "points"} ${isUnset ? "unset" : ""}`,
      element("span", "registers", registers.join(" ")),
      element("span", "address", `${address}`),
      element("span", "name", name, note ? element("span", "note", note) : ""),
      element("span", "value", valueText(word)),
    );
    row.title = `${name} ${note}`.trim();
    row.addEventListener("click", () => getSelection()?.isCollapsed !== false && this.#choose(word));
    this.#drawn.set(address, { word, row });
    return row;
  }

  /**
   * @param {Fold} fold
   * @param {"words" | "depths"} kind
   * @param {string} noun
   */
  #fold({ start, end, callee }, kind, noun) {
    const label = callee
      ? `${callee}: ${counted(end - start, "library frame")}`
      : `${grouped(end - start)} more ${noun}`;
    const button = element("button", "fold", `⋯ ${label}`);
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

/**
 * Returns a word's number. A character of ASCII stands before it, as C writes it.
 * @param {Word} word
 */
function valueText({ value, isCharacter }) {
  if (value === null) return "?";
  if (isCharacter && value in ESCAPES) return `'\\${ESCAPES[value]}' ${value}`;
  return isCharacter && 32 <= value && value < 127 ? `'${String.fromCharCode(value)}' ${value}` : `${value}`;
}

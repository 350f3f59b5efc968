// Draws the stack as frames, with a row for each value.

import { drawArrows } from "./arrows.js";
import { counted, element, grouped } from "./dom.js";
import { opened } from "./folds.js";
import { WORD_BYTES, addressOf, overlap, spanOfWord } from "./replay.js";
import { WordPane } from "./word-pane.js";
/** @import { Fold } from "./folds.js" */
/** @import { Box } from "./frames.js" */
/** @import { Cell } from "./memory.js" */
/** @import { Replay } from "./replay.js" */

/** How much one click on a fold opens. */
const UNFOLDED_AT_ONCE = { words: 64, depths: 16 };

export class StackPane extends WordPane {
  /**
   * @param {(Box | Fold)[]} boxes
   * @param {Replay} replay
   */
  draw(boxes, replay) {
    this.drawn = [];
    const parts = boxes.map((box) => ("rows" in box ? this.#box(box, replay) : this.#foldOfFrames(box)));
    const frames = element("div", "frames", ...parts);
    const cells = this.drawn.map(({ cell }) => cell);
    const widest = (/** @type {string[]} */ texts) => texts.reduce((width, text) => Math.max(width, text.length), 2);
    frames.style.setProperty("--address-digits", `${widest(cells.map(({ start }) => `${addressOf(start)}`))}`);
    frames.style.setProperty("--value-digits", `${widest(cells.map(({ text }) => text))}`);
    this.replace(frames, replay.written(), this.unfolded.cursor ?? WORD_BYTES * replay.sp);
    const arrows = this.drawn.flatMap(({ cell, row }) => {
      const to = cell.block ? undefined : this.rowAt(cell.target);
      const className = cell.kind === "link" ? "link" : `pointer ${cell.isDangling ? "dangling" : ""}`;
      return to ? [{ from: row, to, className }] : [];
    });
    drawArrows(frames, arrows);
  }

  /**
   * @param {Box} box
   * @param {Replay} replay
   */
  #box({ title, line, kind, rows }, replay) {
    const heading = element("h3", "", element("span", "", title, line ? element("small", "", `line ${line}`) : ""));
    const words = rows.map((row) => ("kind" in row ? this.#cell(row, replay) : this.#foldOfWords(row, replay)));
    return element("div", `frame ${kind}`, heading, element("div", "", ...words));
  }

  /**
   * @param {Cell} cell
   * @param {Replay} replay
   */
  #cell(cell, replay) {
    const { start, kind, name, text, type } = cell;
    // A register stands beside only the first of the rows that share its word.
    const holds = (/** @type {number} */ address) =>
      overlap(cell, spanOfWord(address)) && !this.drawn.some((other) => overlap(other.cell, spanOfWord(address)));
    const address = element("span", "address", start % WORD_BYTES ? `+${start % WORD_BYTES}` : `${addressOf(start)}`);
    address.title = `word ${addressOf(start)}, byte ${start}`;
    const registers = /** @type {const} */ (["bp", "sp"]).filter((register) => holds(replay[register]));
    const value = element("span", "value", text);
    if (type) value.title = type.name;
    const row = element(
      "div",
      `word ${kind}`,
      element("span", "registers", registers.join(" ")),
      address,
      element("span", "name", element("span", "", ...breakable(name)), this.note(cell)),
      value,
    );
    return this.register(cell, row);
  }

  /**
   * @param {Fold} fold
   * @param {Replay} replay
   */
  #foldOfWords(fold, { run: { heap } }) {
    const [[start, end]] = heap.pools;
    const hasHeap = overlap(fold, { start, end });
    return this.fold(`${grouped(fold.end - fold.start)} more words${hasHeap ? ", with the heap" : ""}`, () => {
      for (const address of opened(fold, UNFOLDED_AT_ONCE.words)) this.unfolded.pointers.add(WORD_BYTES * address);
    });
  }

  /** @param {Fold} fold */
  #foldOfFrames(fold) {
    const { start, end, callee } = fold;
    const label = callee
      ? `${callee}: ${counted(end - start, "library frame")}`
      : `${grouped(end - start)} more frames`;
    return this.fold(label, () => {
      for (const depth of opened(fold, UNFOLDED_AT_ONCE.depths)) this.unfolded.depths.add(depth);
    });
  }
}

/**
 * Lets a long name break before a member or an index.
 * @param {string} name
 */
function breakable(name) {
  return name.split(/(?=[.[])/).flatMap((part, index) => (index > 0 ? [element("wbr", ""), part] : [part]));
}

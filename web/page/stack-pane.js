// Draws the stack as frames, with a row for each word.

import { drawArrows } from "./arrows.js";
import { counted, element, grouped } from "./dom.js";
import { opened } from "./folds.js";
import { WordPane } from "./word-pane.js";
/** @import { Fold } from "./folds.js" */
/** @import { Box } from "./frames.js" */
/** @import { Word } from "./memory.js" */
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
    const words = this.drawn.map(({ word }) => word);
    const widest = (/** @type {string[]} */ texts) => texts.reduce((width, text) => Math.max(width, text.length), 2);
    frames.style.setProperty("--address-digits", `${widest(words.map(({ address }) => `${address}`))}`);
    frames.style.setProperty("--value-digits", `${widest(words.map(({ text }) => text))}`);
    this.replace(frames, replay.written(), this.unfolded.cursor ?? replay.sp);
    const arrows = this.drawn.flatMap(({ word, row }) => {
      const to = word.block ? undefined : this.rowAt(word.target);
      const className = word.kind === "link" ? "link" : `pointer ${word.isDangling ? "dangling" : ""}`;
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
    const words = rows.map((row) => ("address" in row ? this.#word(row, replay) : this.#foldOfWords(row, replay)));
    return element("div", `frame ${kind}`, heading, element("div", "", ...words));
  }

  /**
   * @param {Word} word
   * @param {Replay} replay
   */
  #word(word, replay) {
    const { address, kind, name, text, type } = word;
    const registers = /** @type {const} */ (["bp", "sp"]).filter((register) => replay[register] === address);
    const value = element("span", "value", text);
    if (type) value.title = type.name;
    const row = element(
      "div",
      `word ${kind}`,
      element("span", "registers", registers.join(" ")),
      element("span", "address", `${address}`),
      element("span", "name", element("span", "", name), this.note(word)),
      value,
    );
    return this.register(word, row);
  }

  /**
   * @param {Fold} fold
   * @param {Replay} replay
   */
  #foldOfWords(fold, { run: { heap } }) {
    const hasHeap = fold.start < heap.end && heap.start < fold.end;
    return this.fold(`${grouped(fold.end - fold.start)} more words${hasHeap ? ", with the heap" : ""}`, () => {
      for (const address of opened(fold, UNFOLDED_AT_ONCE.words)) this.unfolded.words.add(address);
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

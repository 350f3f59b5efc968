// Draws the heap, with a box for each block and arrows between the boxes.

import { counted, element, grouped } from "./dom.js";
import { opened } from "./folds.js";
import { drawHeapArrows } from "./heap-arrows.js";
import { addressOf } from "./replay.js";
import { WordPane } from "./word-pane.js";
/** @import { CellPart, Chain, HeapPicture, Part } from "./heap-picture.js" */
/** @import { Cell, Memory } from "./memory.js" */
/** @import { Program } from "./program.js" */
/** @import { Block, Replay } from "./replay.js" */

/** @typedef {{picture: HeapPicture, memory: Memory, program: Program, replay: Replay}} Scene */

const ELEMENTS_AT_ONCE = 64;
const BLOCKS_AT_ONCE = 16;
/** How many of the variables that point to a block are named above its box. */
const NAMED_POINTERS = 3;

export class HeapPane extends WordPane {
  /** @type {Map<Block, HTMLElement>} */
  boxes = new Map();

  /** @param {Scene} scene */
  draw(scene) {
    const { picture, memory, replay } = scene;
    this.drawn = [];
    this.boxes.clear();
    const content = element("div", "blocks", ...picture.chains.map((chain) => this.#chain(chain, scene)));
    if (picture.hidden.length > 0) content.append(this.#foldOfBlocks(picture.hidden));
    const { omittedBlocks } = replay.run.heap;
    if (omittedBlocks > 0)
      content.append(element("p", "", `The page has no room for ${counted(omittedBlocks, "more block")}.`));
    else if (!replay.run.isChecked) content.append(element("p", "", "The blocks are not known yet."));
    else if (memory.heap.blocks.length === 0) content.append(element("p", "", "No block is allocated."));
    this.replace(content, replay.written(), this.unfolded.cursor);
    // A pointer in a freed block keeps nothing alive, so it has no arrow.
    const arrows = this.drawn
      .filter(({ row }) => !row.closest(".freed"))
      .flatMap(({ cell, row }) => this.arrowOf(cell, row) ?? []);
    drawHeapArrows(content, arrows);
  }

  /**
   * Returns the arrow for a pointer, if its block is drawn. It ends at the title, or at the value within the block.
   * @param {Cell} cell
   * @param {HTMLElement} from
   */
  arrowOf({ block, target, isDangling }, from) {
    const box = block && this.boxes.get(block);
    if (!box) return null;
    const inner = target === block.start || isDangling ? undefined : this.rowAt(target);
    return { from, box, to: inner && box.contains(inner) ? inner : (box.firstElementChild ?? box), isDangling };
  }

  /**
   * @param {Chain} chain
   * @param {Scene} scene
   * @returns {HTMLElement}
   */
  #chain(chain, scene) {
    const links = chain.flatMap(({ block, right }) => [
      this.#box(block, scene),
      element("div", "branches", ...right.map((branch) => this.#chain(branch, scene))),
    ]);
    return element("div", "chain", ...links);
  }

  /**
   * @param {Block} block
   * @param {Scene} scene
   */
  #box(block, scene) {
    const { picture, memory, program } = scene;
    const { heap } = memory;
    const size = counted(block.end - block.start, "byte");
    const onLine = (/** @type {number} */ pc) => (program.userLine(pc) ? ` on line ${program.userLine(pc)}` : "");
    const title = element("h3", "", element("strong", "", `#${block.serial}`), ` ${heap.typeOf(block).name || size}`);
    title.title = `${size} at pointer ${block.start}, allocated${onLine(block.allocatedAt)}`;
    const box = element("div", "block", title);
    const state = (/** @type {string} */ className, /** @type {string} */ text) => {
      box.classList.add(className);
      box.append(element("p", "", text));
    };
    if (block.isFreed) state("freed", `${block.isStacked ? "gone" : "freed"}${onLine(block.freedAt)}`);
    else if (block.isStacked) state("stacked", "on the second stack");
    if (heap.isUnreachable(block)) state("unreachable", `unreachable\nallocated${onLine(block.allocatedAt)}`);
    const successor = block.isFreed && heap.successorOf(block);
    if (successor) state("reused", `reused by #${successor.serial}`);
    else box.append(...picture.partsOf(block).map((part) => this.#part(part)));

    const pointers = heap.roots.filter(({ to }) => to === block).slice(-2 * NAMED_POINTERS);
    const variables = pointers.map(({ from }) => memory.declared(from)).filter(({ type }) => type);
    const names = [...new Set(variables.map(({ name }) => name))].slice(-NAMED_POINTERS);
    if (names.length > 0) box.append(element("span", "pointers", names.join(", ")));
    this.boxes.set(block, box);
    return box;
  }

  /**
   * @param {Part} part
   * @returns {HTMLElement}
   */
  #part(part) {
    if (part.form === "cell") return this.#cell(part);
    if (part.form === "group") {
      const parts = element("div", "", ...part.parts.map((inner) => this.#part(inner)));
      return element("div", "members", element("span", "name", part.name), parts);
    }
    const { fold, start, size } = part;
    return this.fold(`${grouped(fold.end - fold.start)} more`, () => {
      for (const index of opened(fold, ELEMENTS_AT_ONCE)) this.unfolded.pointers.add(start + index * size);
    });
  }

  /** @param {CellPart} part */
  #cell({ cell, isOutside }) {
    const { showsWords } = this.unfolded;
    const address = showsWords ? element("span", "address", `${addressOf(cell.start)}`) : "";
    // The box at the end of the arrow has the text of a string.
    const note = this.note(cell, cell.block ? cell.note.replace(/ ".*/, "") : cell.note);
    const shown = showsWords ? [note, note && " ", cell.text] : [note || cell.text];
    const value = element("span", "value", ...(isOutside ? ["outside the block"] : shown));
    if (cell.type) value.title = cell.type.name;
    const name = element("span", "name", cell.name);
    return this.register(cell, element("div", `cell ${isOutside ? "outside" : ""}`, address, name, value));
  }

  /** @param {Block[]} hidden */
  #foldOfBlocks(hidden) {
    return this.fold(counted(hidden.length, "more block"), () => {
      for (const { serial } of hidden.slice(0, BLOCKS_AT_ONCE)) this.unfolded.blocks.add(serial);
    });
  }
}

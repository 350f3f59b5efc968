// Draws the heap, with a box for each block and arrows between the boxes.

import { counted, element, grouped } from "./dom.js";
import { opened } from "./folds.js";
import { drawHeapArrows } from "./heap-arrows.js";
import { WordPane } from "./word-pane.js";
/** @import { Chain, HeapPicture, Part, TextPart, WordPart } from "./heap-picture.js" */
/** @import { Memory, Word } from "./memory.js" */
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
  /** @type {{start: number, end: number, row: HTMLElement}[]} The arrays of characters, each drawn as one row. */
  #strings = [];

  /** @param {Scene} scene */
  draw(scene) {
    const { picture, memory, replay } = scene;
    this.drawn = [];
    this.boxes.clear();
    this.#strings = [];
    const content = element("div", "blocks", ...picture.chains.map((chain) => this.#chain(chain, scene)));
    if (picture.hidden.length > 0) content.append(this.#foldOfBlocks(picture.hidden));
    const { omittedBlocks } = replay.run.heap;
    if (omittedBlocks > 0)
      content.append(element("p", "", `The page has no room for ${counted(omittedBlocks, "more block")}.`));
    else if (memory.heap.blocks.length === 0) content.append(element("p", "", "No block is allocated."));
    this.replace(content, replay.written(), this.unfolded.cursor);
    // A pointer in a freed block keeps nothing alive, so it has no arrow.
    const arrows = this.drawn
      .filter(({ row }) => !row.closest(".freed"))
      .flatMap(({ word, row }) => this.arrowOf(word, row) ?? []);
    drawHeapArrows(content, arrows);
  }

  /**
   * Returns the arrow for a pointer, if its block is drawn. It ends at the title, or at the word within the block.
   * @param {Word} word
   * @param {HTMLElement} from
   */
  arrowOf({ block, target, isDangling }, from) {
    const box = block && this.boxes.get(block);
    if (!box) return null;
    const string = this.#strings.find(({ start, end }) => target !== null && start <= target && target < end);
    const inner = target === block.start || isDangling ? undefined : (this.rowAt(target) ?? string?.row);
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
    const size = counted(block.end - block.start, "word");
    const onLine = (/** @type {number} */ pc) => (program.userLine(pc) ? ` on line ${program.userLine(pc)}` : "");
    const title = element("h3", "", element("strong", "", `#${block.serial}`), ` ${heap.typeOf(block).name || size}`);
    title.title = `${size} at address ${block.start}, allocated${onLine(block.allocatedAt)}`;
    const box = element("div", "block", title);
    const state = (/** @type {string} */ className, /** @type {string} */ text) => {
      box.classList.add(className);
      box.append(element("p", "", text));
    };
    if (block.isFreed) state("freed", `freed${onLine(block.freedAt)}`);
    if (heap.isUnreachable(block)) state("unreachable", `unreachable\nallocated${onLine(block.allocatedAt)}`);
    const successor = block.isFreed && heap.successorOf(block);
    if (successor) state("reused", `reused by #${successor.serial}`);
    else box.append(...picture.partsOf(block).map((part) => this.#part(part, scene)));

    const pointers = heap.roots.filter(({ to }) => to === block).slice(-2 * NAMED_POINTERS);
    const variables = pointers.map(({ address }) => memory.declared(address)).filter(({ type }) => type);
    const names = [...new Set(variables.map(({ name }) => name))].slice(-NAMED_POINTERS);
    if (names.length > 0) box.append(element("span", "pointers", names.join(", ")));
    this.boxes.set(block, box);
    return box;
  }

  /**
   * @param {Part} part
   * @param {Scene} scene
   * @returns {HTMLElement}
   */
  #part(part, scene) {
    if (part.form === "word") return this.#cell(part);
    if (part.form === "text") return this.#text(part, scene.replay);
    if (part.form === "group") {
      const parts = element("div", "", ...part.parts.map((inner) => this.#part(inner, scene)));
      return element("div", "members", element("span", "name", part.name), parts);
    }
    const { fold, start, size } = part;
    return this.fold(`${grouped(fold.end - fold.start)} more`, () => {
      for (const index of opened(fold, ELEMENTS_AT_ONCE)) this.unfolded.words.add(start + index * size);
    });
  }

  /** @param {WordPart} part */
  #cell({ word, isOutside }) {
    const { showsWords } = this.unfolded;
    const address = showsWords ? element("span", "address", `${word.address}`) : "";
    // The box at the end of the arrow has the text of a string.
    const note = this.note(word, word.block ? word.note.replace(/ ".*/, "") : word.note);
    const shown = showsWords ? [note, note && " ", word.text] : [note || word.text];
    const value = element("span", "value", ...(isOutside ? ["outside the block"] : shown));
    if (word.type) value.title = word.type.name;
    const row = element(
      "div",
      `cell ${isOutside ? "outside" : ""}`,
      address,
      element("span", "name", word.name),
      value,
    );
    return this.register(word, row);
  }

  /**
   * @param {TextPart} part
   * @param {Replay} replay
   */
  #text({ name, start, end, text }, replay) {
    const { strings } = this.unfolded;
    const button = element(
      "button",
      "cell text",
      element("span", "name", name),
      element("span", "value", text ?? "unset"),
    );
    button.title = "Show or hide the characters";
    button.ariaExpanded = `${strings.has(start)}`;
    button.classList.toggle("unset", text === null);
    button.classList.toggle(
      "written",
      replay.written().some((address) => start <= address && address < end),
    );
    this.#strings.push({ start, end, row: button });
    return this.unfolding(button, () => {
      this.unfolded.cursor = null;
      if (!strings.delete(start)) strings.add(start);
    });
  }

  /** @param {Block[]} hidden */
  #foldOfBlocks(hidden) {
    return this.fold(counted(hidden.length, "more block"), () => {
      for (const { serial } of hidden.slice(0, BLOCKS_AT_ONCE)) this.unfolded.blocks.add(serial);
    });
  }
}

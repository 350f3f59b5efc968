// Works out what the heap pane shows at a step: which blocks, where, and which of their parts.
//
// The blocks are arranged as a forest. Its roots are the blocks that no other points to, so that nothing moves
// while a variable walks along a list. The next node of a list stands below its predecessor. All else that a block
// points to, such as its name or its two subtrees, stands to its right.

import { ends, withFolds } from "./folds.js";
import { isText, stringText } from "./values.js";
/** @import { Type } from "./data.js" */
/** @import { Fold, Unfolded } from "./folds.js" */
/** @import { Memory, Word } from "./memory.js" */
/** @import { Program } from "./program.js" */
/** @import { Block, Replay } from "./replay.js" */

/**
 * @typedef {{form: "word", word: Word, isOutside: boolean}} WordPart It is outside if the block is too small for it.
 * @typedef {{form: "text", name: string, start: number, end: number, text: string | null}} TextPart
 * @typedef {{form: "group", name: string, parts: Part[]}} GroupPart
 * @typedef {{form: "fold", fold: Fold, start: number, size: number}} FoldPart Elements of `size` words, counted from `start`.
 * @typedef {WordPart | TextPart | GroupPart | FoldPart} Part
 *
 * @typedef {{block: Block, right: Chain[]}} Link
 * @typedef {Link[]} Chain Blocks that stand below each other.
 */

/** How many blocks are shown from the roots of the forest, from one in use, and from one that the reader opened. */
const SHOWN_BLOCKS = { atFirst: 32, inUse: 3, opened: 32 };
/** So many of the blocks that the current frame points to are shown, wherever they lie. */
const BLOCKS_IN_USE = 12;
/** A cycle has no first block, so the outermost variable that points into it decides. This many are looked at. */
const NAMING_POINTERS = 64;
const ELEMENTS = { whole: 10, first: 5, last: 2 };
const CHARACTERS = { whole: 32, first: 24, last: 2 };

export class HeapPicture {
  /** @type {Set<Block>} */
  #shown = new Set();
  #program;
  #replay;
  #memory;
  #heap;
  #unfolded;
  #wanted;

  /**
   * @param {Program} program
   * @param {Replay} replay
   * @param {Memory} memory
   * @param {Unfolded} unfolded
   * @param {number[]} wanted The addresses that no fold may hide.
   */
  constructor(program, replay, memory, unfolded, wanted) {
    this.#program = program;
    this.#replay = replay;
    this.#memory = memory;
    this.#unfolded = unfolded;
    this.#wanted = wanted;
    const heap = (this.#heap = memory.heap);
    const order = this.#headsFirst();
    this.#showFrom(order, SHOWN_BLOCKS.atFirst);
    const inUse = [
      ...wanted.flatMap((address) => heap.blockAt(address) ?? []),
      ...heap.roots.slice(-BLOCKS_IN_USE).map(({ to }) => to),
    ];
    for (const block of new Set(inUse)) this.#showFrom([block], SHOWN_BLOCKS.inUse);
    for (const block of order.filter(({ serial }) => unfolded.blocks.has(serial))) {
      this.#showFrom([block], SHOWN_BLOCKS.opened);
    }
    /** The blocks that are folded away. Those that a block in view points to come first. */
    this.hidden = [...new Set([...[...this.#shown].flatMap((block) => this.#children(block)), ...order])].filter(
      (block) => !this.#shown.has(block),
    );
    this.chains = this.#arrange(order.filter((block) => this.#shown.has(block)));
  }

  /**
   * Returns the rows of a block's box.
   * @param {Block} block
   */
  partsOf(block) {
    const pointers = this.#heap.edgesOf(block).filter(({ to }) => this.#shown.has(to));
    const wanted = [...this.#wanted, ...pointers.map(({ address }) => address), ...this.#unfolded.words];
    const inside = wanted.filter((address) => block.start <= address && address < block.end);
    return this.#parts(this.#heap.typeOf(block), block.start, "", { end: block.end, wanted: inside });
  }

  /** @param {Block} block */
  #children(block) {
    return this.#heap.edgesOf(block).map(({ to }) => to);
  }

  /** Returns all blocks, first those that no other points to, and then those that a variable points to. */
  #headsFirst() {
    const { blocks, roots } = this.#heap;
    const inner = new Set(blocks.flatMap((block) => this.#children(block).filter((child) => child !== block)));
    const named = roots.slice(0, NAMING_POINTERS).filter(({ address }) => this.#memory.declared(address).type);
    return [...new Set([...blocks.filter((block) => !inner.has(block)), ...named.map(({ to }) => to), ...blocks])];
  }

  /**
   * Shows up to `most` blocks: each of `starts` in turn, with what it leads to, the nearest first.
   * @param {Block[]} starts
   * @param {number} most
   */
  #showFrom(starts, most) {
    const found = new Set();
    for (const start of starts) {
      const waiting = new Set([start]);
      for (const block of waiting) {
        if (found.size === most) return;
        if (found.has(block)) continue;
        found.add(block);
        this.#shown.add(block);
        for (const child of this.#children(block)) waiting.add(child);
      }
    }
  }

  /**
   * Makes the forest. A block hangs on the first one that leads to it, in a search by breadth.
   * @param {Block[]} blocks
   */
  #arrange(blocks) {
    const inner = new Set(blocks.flatMap((block) => this.#children(block)));
    const waiting = new Set(blocks);
    /** @type {Chain[]} */
    const chains = [];
    for (const head of [...blocks.filter((block) => !inner.has(block)), ...blocks]) {
      if (!waiting.delete(head)) continue;
      /** @type {Chain} */
      const first = [{ block: head, right: [] }];
      chains.push(first);
      const queue = [{ link: first[0], chain: first }];
      for (const { link, chain } of queue) {
        const children = [...new Set(this.#children(link.block))].filter((child) => waiting.has(child));
        const [next, previous] = this.#neighboursInList(link.block, children);
        // In a ring, the chain comes to the previous node in the end.
        for (const block of children.filter((child) => child !== previous)) {
          waiting.delete(block);
          const [child, home] = [{ block, right: [] }, block === next ? chain : []];
          if (block !== next) link.right.push(home);
          home.push(child);
          queue.push({ link: child, chain: home });
        }
      }
    }
    return chains;
  }

  /**
   * Returns the children that continue a list, the older first. A node of a tree has two links just as that
   * of a doubly linked list does, but its children do not point back.
   * @param {Block} block
   * @param {Block[]} children
   */
  #neighboursInList(block, children) {
    const { types } = this.#program;
    const type = this.#heap.typeOf(block);
    const alike = children.filter((child) => this.#heap.typeOf(child).name === type.name);
    if (type.element !== undefined) return [];
    const links = type.members?.filter(([, , id]) => types[types[id].to ?? id] === type).length ?? 1;
    if (links === 1) return alike.slice(0, 1);
    const isDoublyLinked = links === 2 && alike.every((child) => this.#children(child).includes(block));
    return isDoublyLinked ? alike.sort((a, b) => a.serial - b.serial) : [];
  }

  /**
   * Returns the rows of the value of `type` at `start`. The members or elements of a value with a name are grouped.
   * @param {Type} type
   * @param {number} start
   * @param {string} name
   * @param {{end: number, wanted: number[]}} block
   * @returns {Part[]}
   */
  #parts(type, start, name, block) {
    const { types } = this.#program;
    const named = (/** @type {Part[]} */ parts) =>
      name ? [/** @type {Part} */ ({ form: "group", name, parts })] : parts;
    if (type.members) {
      return named(
        type.members.flatMap(([member, offset, id]) => this.#parts(types[id], start + offset, member, block)),
      );
    }
    if (type.element === undefined) {
      const word = this.#memory.word(start, { kind: "element", name, type });
      return [{ form: "word", word, isOutside: start >= block.end }];
    }
    const element = types[type.element];
    const end = type.words > 0 ? Math.min(start + type.words, block.end) : block.end;
    if (!isText(element)) return named(this.#elements(element, start, end, ELEMENTS, block));
    const { showsWords, strings, cursor } = this.#unfolded;
    const isOpen = showsWords || strings.has(start) || (cursor !== null && start <= cursor && cursor < end);
    const characters = isOpen ? this.#elements(element, start, end, CHARACTERS, block) : [];
    const text = stringText(this.#replay, start, end);
    return [{ form: "text", name, start, end, text }, ...characters];
  }

  /**
   * @param {Type} element
   * @param {number} start
   * @param {number} end
   * @param {{whole: number, first: number, last: number}} limits
   * @param {{end: number, wanted: number[]}} block
   * @returns {Part[]}
   */
  #elements(element, start, end, limits, block) {
    const size = Math.max(element.words, 1);
    const count = Math.max(0, Math.ceil((end - start) / size));
    const wanted = block.wanted.map((address) => Math.floor((address - start) / size));
    return withFolds(0, count, [...ends(0, count, limits), ...wanted]).flatMap((item) =>
      typeof item === "number"
        ? this.#parts(element, start + item * size, `[${item}]`, block)
        : [{ form: "fold", fold: item, start, size }],
    );
  }
}

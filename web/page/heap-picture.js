// Works out what the heap pane shows at a step: which blocks, where, and which of their parts.
//
// The blocks are arranged as a forest. Its roots are the blocks that no other points to, so that nothing moves
// while a variable walks along a list. The next node of a list stands below its predecessor. All else that a block
// points to, such as its name or its two subtrees, stands to its right.

import { ends, withFolds } from "./folds.js";
import { WORD_BYTES, addressOf } from "./replay.js";
import { elementOf, isText, membersOf } from "./types.js";
/** @import { Fold, Unfolded } from "./folds.js" */
/** @import { Cell, Memory } from "./memory.js" */
/** @import { Program } from "./program.js" */
/** @import { Block, Span } from "./replay.js" */
/** @import { Piece } from "./types.js" */

/**
 * @typedef {{form: "cell", cell: Cell, isOutside: boolean}} CellPart It is outside if the block is too small for it.
 * @typedef {{form: "group", name: string, parts: Part[]}} GroupPart
 * @typedef {{form: "fold", fold: Fold, start: number, size: number}} FoldPart Elements of `size` bytes, counted from `start`.
 * @typedef {CellPart | GroupPart | FoldPart} Part
 *
 * @typedef {{end: number, wanted: number[]}} Extent Where a block ends, and which of its bytes no fold may hide.
 * @typedef {{whole: number, first: number, last: number}} Limits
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
  #memory;
  #heap;
  #unfolded;
  #wanted;

  /**
   * @param {Program} program
   * @param {Memory} memory
   * @param {Unfolded} unfolded
   * @param {number[]} wanted The bytes that no fold may hide.
   */
  constructor(program, memory, unfolded, wanted) {
    this.#program = program;
    this.#memory = memory;
    this.#unfolded = unfolded;
    this.#wanted = wanted;
    const heap = (this.#heap = memory.heap);
    const order = this.#headsFirst();
    this.#showFrom(order, SHOWN_BLOCKS.atFirst);
    const inUse = [
      ...wanted.flatMap((pointer) => heap.blockAt(pointer) ?? []),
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
    const all = [...this.#wanted, ...pointers.map(({ from }) => from), ...this.#unfolded.pointers];
    const extent = { end: block.end, wanted: all.filter((pointer) => block.start <= pointer && pointer < block.end) };
    if (this.#unfolded.showsWords) return this.#words(block, extent);
    // The allocator has written over a freed block, so only its words mean anything.
    return block.isFreed ? [] : this.#parts(this.#heap.pieceOf(block), extent);
  }

  /** @param {Block} block */
  #children(block) {
    return this.#heap.edgesOf(block).map(({ to }) => to);
  }

  /** Returns all blocks, first those that no other points to, and then those that a variable points to. */
  #headsFirst() {
    const { blocks, roots } = this.#heap;
    const inner = new Set(blocks.flatMap((block) => this.#children(block).filter((child) => child !== block)));
    const named = roots.slice(0, NAMING_POINTERS).filter(({ from }) => this.#memory.declared(from).type);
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
   * Returns the rows of a value. The members or elements of a value with a name are grouped.
   * @param {Piece} piece
   * @param {Extent} block
   * @returns {Part[]}
   */
  #parts(piece, block) {
    const { types } = this.#program;
    const { name, type, start } = piece;
    const named = (/** @type {Part[]} */ parts) =>
      name ? [/** @type {Part} */ ({ form: "group", name, parts })] : parts;
    if (type.members) return named(membersOf(types, piece).flatMap((member) => this.#parts(member, block)));
    if (type.element === undefined) {
      return [
        { form: "cell", cell: this.#memory.cell({ ...piece, kind: "element" }), isOutside: piece.end > block.end },
      ];
    }
    const array = { ...piece, end: Math.max(start, Math.min(piece.end, block.end)) };
    const size = Math.max(types[type.element].bytes, 1);
    const elements = (/** @type {Limits} */ limits) =>
      folded(array, size, limits, block, (index) => this.#parts(elementOf(types, array, index), block));
    if (!isText(types[type.element])) return named(elements(ELEMENTS));
    const cell = this.#memory.cell({ ...array, kind: "element" });
    return [
      { form: "cell", cell, isOutside: start >= block.end },
      ...(this.#memory.isOpen(array) ? elements(CHARACTERS) : []),
    ];
  }

  /**
   * @param {Block} block
   * @param {Extent} extent
   */
  #words(block, extent) {
    return folded(block, WORD_BYTES, ELEMENTS, extent, (index) => {
      const word = this.#memory.word(addressOf(block.start) + index);
      const name = block.isFreed ? "" : word.name.replace(/^#\d+\.?/, "");
      return [{ form: "cell", cell: { ...word, name }, isOutside: false }];
    });
  }
}

/**
 * Returns the rows of the elements of `size` bytes in a span, and folds for those that are not wanted.
 * @param {Span} span
 * @param {number} size
 * @param {Limits} limits
 * @param {Extent} block
 * @param {(index: number) => Part[]} partsOf
 * @returns {Part[]}
 */
function folded({ start, end }, size, limits, block, partsOf) {
  const count = Math.ceil((end - start) / size);
  const wanted = block.wanted.map((pointer) => Math.floor((pointer - start) / size));
  return withFolds(0, count, [...ends(0, count, limits), ...wanted]).flatMap((item) =>
    typeof item === "number" ? partsOf(item) : [{ form: "fold", fold: item, start, size }],
  );
}

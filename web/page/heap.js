// The heap at one step, as a graph: its blocks, the pointers between them, and what the program can still reach.

import { countUpTo } from "./data.js";
import { WORD_BYTES, addressOf } from "./replay.js";
import { partAt } from "./types.js";
/** @import { Type } from "./data.js" */
/** @import { Program } from "./program.js" */
/** @import { Block, Replay } from "./replay.js" */
/** @import { Piece } from "./types.js" */

/** @typedef {{from: number, to: Block}} Edge The word at the pointer `from` points into a block. */

/** Every list of types has these. */
const [NUMBER, CHARACTER] = [0, 2];

export class Heap {
  /** @type {Edge[]} The pointers in variables and temporaries, by address. */
  roots = [];
  #program;
  #replay;
  #live;
  #starts;
  /** @type {Map<Block, Edge[]>} */
  #edges = new Map();
  /** @type {Set<Block>} */
  #reached = new Set();
  /** @type {Map<Block, number>} The types that pointers suggest for blocks that were allocated without one. */
  #inferred = new Map();

  /**
   * @param {Program} program
   * @param {Replay} replay
   * @param {(pointer: number) => Type | undefined} declaredType Gives the type of a value outside the heap.
   */
  constructor(program, replay, declaredType) {
    this.#program = program;
    this.#replay = replay;
    const all = [...replay.blocks().values()];
    this.#live = all.filter(({ isFreed }) => !isFreed).sort((a, b) => a.start - b.start);
    this.#starts = this.#live.map(({ start }) => start);
    this.#findEdges();
    for (const edge of this.roots) this.#follow(edge, () => declaredType(edge.from));
    for (const block of this.#reached) {
      for (const edge of this.edgesOf(block)) this.#follow(edge, () => this.partAt(block, edge.from).type);
    }
    const dangledAt = new Set([...this.#edges.values()].flat().map(({ to }) => to));
    /** The blocks in use, and the freed ones that something still points to, oldest first. */
    this.blocks = all.filter((block) => !block.isFreed || this.#reached.has(block) || dangledAt.has(block));
  }

  /**
   * Returns the block in use that holds a byte.
   * @param {number} pointer
   */
  blockAt(pointer) {
    const block = this.#live[countUpTo(this.#starts, pointer) - 1];
    return block && pointer < block.end ? block : null;
  }

  /**
   * Returns the block that the word at `address` points into, which may have been freed.
   * @param {number} address
   */
  blockBehind(address) {
    return this.#replay.blocks().get(this.#replay.pointers().get(address) ?? 0) ?? null;
  }

  /**
   * Returns a block in use that has taken over bytes of a freed one.
   * @param {Block} freed
   */
  successorOf({ start, end }) {
    const block = this.#live[countUpTo(this.#starts, end - 1) - 1];
    return block && block.end > start ? block : null;
  }

  /**
   * Returns the pointers in a block, by address. Those in a freed block count for nothing.
   * @param {Block} block
   */
  edgesOf(block) {
    return this.#edges.get(block) ?? [];
  }

  /**
   * Tells whether the program has lost its last way to a block. Where words are missing, the page cannot know.
   * @param {Block} block
   */
  isUnreachable(block) {
    return (
      !block.isFreed && !block.isStacked && !this.#reached.has(block) && this.#replay.run.snapshot.omitted.length === 0
    );
  }

  /**
   * Returns the type of a whole block, which is an array if the block has room for more than one value.
   * @param {Block} block
   * @returns {Type}
   */
  typeOf(block) {
    const { types } = this.#program;
    const bytes = block.end - block.start;
    const id = this.#statedType(block) ?? this.#inferred.get(block);
    // A block without a type is shown as words, or as characters if it is no whole number of them.
    if (id === undefined) return { name: "", bytes, element: bytes % WORD_BYTES ? CHARACTER : NUMBER };
    const type = types[id];
    const last = type.members?.at(-1);
    if (last && types[last[2]].bytes === 0) return { ...type, bytes: Math.max(bytes, type.bytes) };
    if (bytes <= type.bytes && !type.isCharacter && !block.isStacked) return type;
    // The new length goes before those of the element, as in `int[2][3]`.
    return { name: type.name.replace(/ ?(?=\[|$)/, `[${Math.floor(bytes / type.bytes)}]`), bytes, element: id };
  }

  /**
   * @param {Block} block
   * @returns {Piece}
   */
  pieceOf(block) {
    return { name: "", type: this.typeOf(block), start: block.start, end: block.end };
  }

  /**
   * @param {Block} block
   * @param {number} pointer
   * @param {(part: Piece) => boolean} [isEnough]
   */
  partAt(block, pointer, isEnough) {
    return partAt(this.#program.types, this.pieceOf(block), pointer, isEnough);
  }

  /** @param {Block} block */
  #statedType({ element }) {
    return this.#program.types[element]?.bytes > 0 ? element : undefined;
  }

  #findEdges() {
    const { sp } = this.#replay;
    const blocks = this.#replay.blocks();
    for (const [address, serial] of [...this.#replay.pointers()].sort(([a], [b]) => a - b)) {
      const [from, to] = [this.blockAt(WORD_BYTES * address), blocks.get(serial)];
      if (!to) continue;
      if (from && !this.#edges.has(from)) this.#edges.set(from, []);
      const edge = { from: WORD_BYTES * address, to };
      if (from) this.edgesOf(from).push(edge);
      else if (address <= sp && this.#replay.poolAt(address) < 0) this.roots.push(edge);
    }
  }

  /**
   * @param {Edge} edge
   * @param {() => Type | undefined} typeOfPointer
   */
  #follow({ from, to }, typeOfPointer) {
    this.#reached.add(to);
    if (this.#statedType(to) !== undefined) return;
    const { types } = this.#program;
    const [id, known] = [typeOfPointer()?.to, this.#inferred.get(to)];
    if (id === undefined || types[id].bytes === 0) return;
    // A pointer to a structure says more than one to its first member, and one to a later member says nothing.
    const weight = (/** @type {number} */ type) => types[type].bytes + (types[type].members ? 0.5 : 0);
    const isAligned = ((this.#replay.word(addressOf(from)) ?? 0) - to.start) % types[id].bytes === 0;
    if (isAligned && (known === undefined || weight(id) > weight(known))) this.#inferred.set(to, id);
  }
}

// The heap at one step, as a graph: its blocks, the pointers between them, and what the program can still reach.

import { countUpTo } from "./data.js";
import { partAt } from "./types.js";
/** @import { Type } from "./data.js" */
/** @import { Program } from "./program.js" */
/** @import { Block, Replay } from "./replay.js" */

/** @typedef {{address: number, to: Block}} Edge A word that points into a block. */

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
   * @param {(address: number) => Type | undefined} declaredType Gives the type of a word outside the heap.
   */
  constructor(program, replay, declaredType) {
    this.#program = program;
    this.#replay = replay;
    const all = [...replay.blocks().values()];
    this.#live = all.filter(({ isFreed }) => !isFreed).sort((a, b) => a.start - b.start);
    this.#starts = this.#live.map(({ start }) => start);
    this.#findEdges();
    for (const edge of this.roots) this.#follow(edge, () => declaredType(edge.address));
    for (const block of this.#reached) {
      for (const edge of this.edgesOf(block)) this.#follow(edge, () => this.partAt(block, edge.address).type);
    }
    const dangledAt = new Set([...this.#edges.values()].flat().map(({ to }) => to));
    /** The blocks in use, and the freed ones that something still points to, oldest first. */
    this.blocks = all.filter((block) => !block.isFreed || this.#reached.has(block) || dangledAt.has(block));
  }

  /**
   * Returns the block in use that holds a word.
   * @param {number} address
   */
  blockAt(address) {
    const block = this.#live[countUpTo(this.#starts, address) - 1];
    return block && address < block.end ? block : null;
  }

  /**
   * Returns the block that the word at `address` points into, which may have been freed.
   * @param {number} address
   */
  blockBehind(address) {
    return this.#replay.blocks().get(this.#replay.pointers().get(address) ?? 0) ?? null;
  }

  /**
   * Returns a block in use that has taken over words of a freed one.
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
    return !block.isFreed && !this.#reached.has(block) && this.#replay.run.snapshot.omitted.length === 0;
  }

  /**
   * Returns the type of a whole block, which is an array if the block has room for more than one value.
   * @param {Block} block
   * @returns {Type}
   */
  typeOf(block) {
    const { types } = this.#program;
    const words = block.end - block.start;
    const id = this.#statedType(block) ?? this.#inferred.get(block);
    if (id === undefined) return { name: "", words, element: 0 };
    const type = types[id];
    const last = type.members?.at(-1);
    if (last && types[last[2]].words === 0) return { ...type, words: Math.max(words, type.words) };
    if (words <= type.words && !type.isCharacter) return type;
    // The new length goes before those of the element, as in `int[2][3]`.
    return { name: type.name.replace(/ ?(?=\[|$)/, `[${Math.floor(words / type.words)}]`), words, element: id };
  }

  /**
   * @param {Block} block
   * @param {number} address
   * @param {number} [words]
   */
  partAt(block, address, words) {
    return partAt(this.#program.types, this.typeOf(block), address - block.start, words);
  }

  /** @param {Block} block */
  #statedType({ allocatedAt }) {
    const id = this.#program.allocations.get(allocatedAt);
    return id !== undefined && this.#program.types[id].words > 0 ? id : undefined;
  }

  #findEdges() {
    const { run, sp } = this.#replay;
    const blocks = this.#replay.blocks();
    for (const [address, serial] of [...this.#replay.pointers()].sort(([a], [b]) => a - b)) {
      const [from, to] = [this.blockAt(address), blocks.get(serial)];
      if (!to) continue;
      if (from && !this.#edges.has(from)) this.#edges.set(from, []);
      if (from) this.edgesOf(from).push({ address, to });
      else if (address <= sp && (address < run.heap.start || address >= run.heap.end)) this.roots.push({ address, to });
    }
  }

  /**
   * @param {Edge} edge
   * @param {() => Type | undefined} typeOfPointer
   */
  #follow({ address, to }, typeOfPointer) {
    this.#reached.add(to);
    if (this.#statedType(to) !== undefined) return;
    const { types } = this.#program;
    const [id, known] = [typeOfPointer()?.to, this.#inferred.get(to)];
    if (id === undefined || types[id].words === 0) return;
    // A pointer to a structure says more than one to its first member, and one to a later member says nothing.
    const weight = (/** @type {number} */ type) => types[type].words + (types[type].members ? 0.5 : 0);
    const isAligned = ((this.#replay.word(address) ?? 0) - to.start) % types[id].words === 0;
    if (isAligned && (known === undefined || weight(id) > weight(known))) this.#inferred.set(to, id);
  }
}

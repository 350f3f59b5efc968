// The machine at any step of the recording. Moving applies recorded writes, or takes them back.

import { countUpTo, expand } from "./data.js";
import { Timeline } from "./timeline.js";
/** @import { RunData } from "./data.js" */

/**
 * A call in progress. `pc` is its current instruction, which for a caller is its `CALL`.
 * @typedef {{depth: number, bp: number, entry: number, pc: number}} Call
 *
 * @typedef {object} Block What one call of `malloc` returned.
 * @property {number} serial Counts the blocks of the run from 1.
 * @property {number} start A pointer.
 * @property {number} end
 * @property {number} element The type of its elements, or -1 if the program has not shown that.
 * @property {boolean} isStacked It is a variable-length array, or comes from `alloca`.
 * @property {boolean} isFreed
 * @property {number} allocatedAt The address of the user's call, or -1 if that is not known.
 * @property {number} freedAt
 *
 * @typedef {{start: number, end: number}} Span The bytes from the pointer `start` up to `end`.
 */

export const WORD_BYTES = 4;
const SHOWN_OUTPUT_BYTES = 20_000;

export class Replay {
  /** The current step, counted from the start of the window. */
  index = 0;

  /** @type {Map<number, number>} The memory at the start of the window. */
  #snapshot = new Map();
  /** @type {Map<number, number | undefined>} The index of the latest write to each address. */
  #latest = new Map();
  /** @type {(number | undefined)[]} The write that each write replaced. */
  #replaced = [];
  #applied = 0;
  #addresses;
  #unsetWrites;
  #unsetRanges;
  #partialWrites;
  /** @type {Map<number, number>} The unset bits of the words that have been asked about at this step. */
  #unsetBits = new Map();
  #frames;
  #output;
  #blocks;
  #pointers;

  /** @param {RunData} run */
  constructor(run) {
    this.run = run;
    this.steps = expand(run.steps);
    this.last = this.steps.pc.length - 1;
    this.#frames = expand(run.frames);
    this.#addresses = expand({ address: run.writes.address }).address;
    this.#unsetWrites = new Map(
      expand({ unset: run.writes.unset }).unset.map((write, index) => [write, run.writes.unsetBits[index]]),
    );
    this.#partialWrites = new Map(run.writes.partial);
    this.#unsetRanges = expand(run.unset);
    /** The findings of `--check`. One from before the window has a negative index. */
    this.findings = run.findings.map(({ step, message }) => ({ index: step - run.first, message }));
    this.#output = Uint8Array.from(run.output, (byte) => byte.charCodeAt(0));
    const [blocks, pointers] = [expand(run.heap.blocks), expand(run.heap.pointers)];
    const versions = blocks.serial.map((serial, change) => ({
      serial,
      start: blocks.start[change],
      end: blocks.start[change] + blocks.bytes[change],
      element: blocks.element[change],
      isStacked: this.poolAt(addressOf(blocks.start[change])) === 1,
      isFreed: blocks.isFreed[change] === 1,
      allocatedAt: blocks.allocatedAt[change],
      freedAt: blocks.freedAt[change],
    }));
    this.#blocks = new Timeline(blocks.index, blocks.serial, versions);
    this.#pointers = new Timeline(
      pointers.index,
      pointers.address,
      pointers.serial.map((serial) => serial || null),
    );
    for (const [start, words] of run.snapshot.kept) {
      words.forEach((word, offset) => this.#snapshot.set(start + offset, word));
    }
  }

  get pc() {
    return this.steps.pc[this.index];
  }

  get sp() {
    return this.steps.sp[this.index];
  }

  get bp() {
    return this.steps.bp[this.index];
  }

  get isAtFault() {
    return this.index === this.last && this.run.ending.kind === "fault";
  }

  /** @param {number} index */
  depthAt(index) {
    return this.#frames.depth[this.steps.frame[index]];
  }

  /** @param {number} index */
  seek(index) {
    this.index = Math.max(0, Math.min(index, this.last));
    this.#unsetBits.clear();
    const wanted = this.steps.writes[this.index];
    for (; this.#applied < wanted; this.#applied++) {
      const address = this.#addresses[this.#applied];
      this.#replaced[this.#applied] = this.#latest.get(address);
      this.#latest.set(address, this.#applied);
    }
    for (; this.#applied > wanted; this.#applied--) {
      this.#latest.set(this.#addresses[this.#applied - 1], this.#replaced[this.#applied - 1]);
    }
  }

  /**
   * Returns the word at `address`, or null if the recording had no room for it.
   * @param {number} address
   */
  word(address) {
    const write = this.#latest.get(address);
    if (write !== undefined) return this.run.writes.value[write];
    const isOmitted = () => this.run.snapshot.omitted.some(([start, end]) => start <= address && address < end);
    return this.#snapshot.get(address) ?? (isOmitted() ? null : 0);
  }

  /**
   * Returns the index of the step whose instruction last wrote any of some bytes, or null if none in the window has.
   * @param {Span} span
   */
  writerOf(span) {
    for (let write = this.#applied - 1; write >= 0; write--) {
      if (overlap(this.#spanOf(write), span)) return countUpTo(this.steps.writes, write) - 1;
    }
    return null;
  }

  /**
   * Returns up to eight bytes as a number, and which of its bits hold no value that the program has set.
   * The number is null if the recording had no room for it.
   * @param {Span} span
   * @returns {{bits: bigint | null, unset: bigint}}
   */
  read({ start, end }) {
    let [bits, unset, isKnown] = [0n, 0n, true];
    for (let address = addressOf(end - 1); address >= addressOf(start); address--) {
      const word = this.word(address);
      // The latest write or range that covers a word decides.
      const unsetBits = this.#unsetBits.get(address) ?? this.#findUnsetBits(address);
      this.#unsetBits.set(address, unsetBits);
      isKnown &&= word !== null;
      [bits, unset] = [(bits << 32n) | BigInt((word ?? 0) >>> 0), (unset << 32n) | BigInt(unsetBits >>> 0)];
    }
    const own = (/** @type {bigint} */ all) =>
      BigInt.asUintN(8 * (end - start), all >> BigInt(8 * (start % WORD_BYTES)));
    return { bits: isKnown ? own(bits) : null, unset: own(unset) };
  }

  /** Returns the blocks of the heap, freed ones too, by their serial numbers and in the order of those. */
  blocks() {
    return this.#blocks.at(this.index);
  }

  /** Returns the address of each word that was computed from that of a block, with the block's serial number. */
  pointers() {
    return this.#pointers.at(this.index);
  }

  /**
   * Returns 0 for a word of the heap, 1 for one of the second stack, and -1 for any other.
   * @param {number} address
   */
  poolAt(address) {
    return this.run.heap.pools.findIndex(([start, end]) => start <= address && address < end);
  }

  /** Returns the bytes that the previous instruction wrote, word by word. */
  written() {
    const first = this.steps.writes[this.index - 1] ?? 0;
    return Array.from({ length: this.#applied - first }, (_, offset) => this.#spanOf(first + offset));
  }

  /**
   * @param {number} write
   * @returns {Span}
   */
  #spanOf(write) {
    const [start, mask] = [WORD_BYTES * this.#addresses[write], this.#partialWrites.get(write) ?? 0b1111];
    return { start: start + Math.log2(mask & -mask), end: start + 32 - Math.clz32(mask) };
  }

  /** @param {number} address */
  #findUnsetBits(address) {
    const { index, start, end, bits, unlessZero } = this.#unsetRanges;
    const write = this.#latest.get(address);
    const writer = write === undefined ? -1 : countUpTo(this.steps.writes, write) - 1;
    for (let range = countUpTo(index, this.index) - 1; range >= 0 && index[range] > writer; range--) {
      if (start[range] <= address && address < end[range]) {
        return unlessZero[range] && this.word(address) === 0 ? 0 : bits[range];
      }
    }
    return this.#unsetWrites.get(write ?? -1) ?? 0;
  }

  /** Returns the calls in progress at a step, the top level first. The middle of a deep stack may be missing. */
  calls(index = this.index) {
    const { parent, depth, bp, entry, call } = this.#frames;
    /** @type {Call[]} */
    const calls = [];
    for (let id = this.steps.frame[index], pc = this.steps.pc[index]; ; pc = call[id], id = parent[id]) {
      calls.push({ depth: depth[id], bp: bp[id], entry: entry[id], pc });
      if (depth[id] === 0) return calls.reverse();
    }
  }

  /** Returns the output so far, or its end if it is long, as pieces of standard output and standard error. */
  output() {
    const end = this.isAtFault ? this.#output.length : this.steps.printed[this.index];
    const start = Math.max(0, end - SHOWN_OUTPUT_BYTES);
    const errors = this.run.errors.filter(([from, to]) => from < end && to > start);
    const borders = [start, ...errors.flat().map((border) => Math.max(start, Math.min(border, end))), end];
    const decoders = [new TextDecoder(), new TextDecoder()];
    const pieces = borders.slice(1).map((border, index) => ({
      text: decoders[index % 2].decode(this.#output.subarray(borders[index], border), { stream: true }),
      isError: index % 2 === 1,
    }));
    return start > 0 || this.run.outputIsCut ? [{ text: "…", isError: false }, ...pieces] : pieces;
  }
}

/**
 * Returns the address of the word that holds a byte.
 * @param {number} pointer
 */
export function addressOf(pointer) {
  return Math.floor(pointer / WORD_BYTES);
}

/**
 * Returns the bytes of a word.
 * @param {number} address
 * @returns {Span}
 */
export function spanOfWord(address) {
  return { start: WORD_BYTES * address, end: WORD_BYTES * (address + 1) };
}

/**
 * @param {Span} a
 * @param {Span} b
 */
export function overlap(a, b) {
  return a.start < b.end && b.start < a.end;
}

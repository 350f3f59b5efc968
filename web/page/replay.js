// The machine at any step of the recording. Moving applies recorded writes, or takes them back.

import { expand } from "./data.js";
/** @import { RunData } from "./data.js" */

/**
 * A call in progress. `pc` is its current instruction, which for a caller is its `CALL`.
 * @typedef {{depth: number, bp: number, entry: number, pc: number}} Call
 */

const SHOWN_OUTPUT_BYTES = 20_000;

export class Replay {
  /** The current step, counted from the start of the window. */
  index = 0;

  /** @type {Map<number, number | undefined>} */
  #memory = new Map();
  /** @type {(number | undefined)[]} What each write replaced. */
  #replaced = [];
  #applied = 0;
  #addresses;
  #frames;
  #output;

  /** @param {RunData} run */
  constructor(run) {
    this.run = run;
    this.steps = expand(run.steps);
    this.last = this.steps.pc.length - 1;
    this.#frames = expand(run.frames);
    this.#addresses = expand({ address: run.writes.address }).address;
    this.#output = Uint8Array.from(run.output, (byte) => byte.charCodeAt(0));
    for (const [start, words] of run.snapshot.kept) {
      words.forEach((word, offset) => this.#memory.set(start + offset, word));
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
    const wanted = this.steps.writes[this.index];
    for (; this.#applied < wanted; this.#applied++) {
      const address = this.#addresses[this.#applied];
      this.#replaced[this.#applied] = this.#memory.get(address);
      this.#memory.set(address, this.run.writes.value[this.#applied]);
    }
    for (; this.#applied > wanted; this.#applied--) {
      this.#memory.set(this.#addresses[this.#applied - 1], this.#replaced[this.#applied - 1]);
    }
  }

  /**
   * Returns the word at `address`, or null if the recording had no room for it.
   * @param {number} address
   */
  word(address) {
    const isOmitted = () => this.run.snapshot.omitted.some(([start, end]) => start <= address && address < end);
    return this.#memory.get(address) ?? (isOmitted() ? null : 0);
  }

  /** Returns the addresses that the previous instruction wrote. */
  written() {
    return this.#addresses.slice(this.steps.writes[this.index - 1] ?? 0, this.#applied);
  }

  /** Returns the calls in progress, the top level first. The middle of a deep stack may be missing. */
  calls() {
    const { parent, depth, bp, entry, call } = this.#frames;
    /** @type {Call[]} */
    const calls = [];
    for (let id = this.steps.frame[this.index], pc = this.pc; ; pc = call[id], id = parent[id]) {
      calls.push({ depth: depth[id], bp: bp[id], entry: entry[id], pc });
      if (depth[id] === 0) return calls.reverse();
    }
  }

  /** Returns the output so far, or its end if it is long. */
  output() {
    const end = this.isAtFault ? this.#output.length : this.steps.printed[this.index];
    const start = Math.max(0, end - SHOWN_OUTPUT_BYTES);
    const text = new TextDecoder().decode(this.#output.subarray(start, end), { stream: true });
    return start > 0 || this.run.outputIsCut ? `…${text}` : text;
  }
}

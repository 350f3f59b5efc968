// Finds the step that each way of moving leads to. A direction is 1 or -1.

import { lineEntries } from "./line-entries.js";
/** @import { Breakpoints } from "./breakpoints.js" */
/** @import { Library } from "./library.js" */
/** @import { Program } from "./program.js" */
/** @import { Replay } from "./replay.js" */

const CALL_WORDS = 3;

export class Moves {
  #program;
  #replay;
  #library;
  #startsLine;
  #entersLine;

  /**
   * @param {Program} program
   * @param {Replay} replay
   * @param {Library} library
   */
  constructor(program, replay, library) {
    this.#library = library;
    this.#program = program;
    this.#replay = replay;
    this.#startsLine = lineStarts(program, replay);
    this.#entersLine = lineEntries(program, replay);
  }

  /** @param {number} direction */
  instruction(direction) {
    return this.#next(direction, () => true);
  }

  /** @param {number} direction */
  line(direction) {
    return this.#next(direction, (index) => this.#startsLine[index]);
  }

  /**
   * Goes to the next line without stopping in a callee. At a `CALL`, goes just past it.
   * @param {number} direction
   */
  over(direction) {
    const replay = this.#replay;
    // The source has no call of `main` to step over, so the top level counts as part of it.
    const depthAt = (/** @type {number} */ index) => Math.max(replay.depthAt(index), Number(this.#program.isCompiled));
    const depth = depthAt(replay.index);
    const crossesCall = depthAt(replay.index + direction) > depth;
    return this.#next(direction, (index) => {
      if (depthAt(index) !== depth) return depthAt(index) < depth;
      return crossesCall || (this.#startsLine[index] && !this.#resumesLine(index));
    });
  }

  out() {
    const depth = this.#replay.depthAt(this.#replay.index);
    return this.#next(1, (index) => this.#replay.depthAt(index) < depth);
  }

  /** Finds the first step of the deepest call, preferring the user's functions to the library's. */
  deepest() {
    const depths = this.#replay.steps.pc.map((pc, index) =>
      this.#program.isCompiled && !this.#program.userLine(pc) ? -1 : this.#replay.depthAt(index),
    );
    return depths.indexOf(depths.reduce((a, b) => Math.max(a, b)));
  }

  /**
   * Finds the next step that arrives at one of `addresses`, starting over at the end of the recording.
   * @param {Set<number>} addresses
   */
  runTo(addresses) {
    const { index: now, last, steps } = this.#replay;
    const isThere = (/** @type {number} */ index) => addresses.has(steps.pc[index]);
    const arrives = (/** @type {number} */ index) => isThere(index) && (!isThere(index - 1) || this.#startsLine[index]);
    for (let ahead = 1; ahead <= last + 1; ahead++) {
      const index = (now + ahead) % (last + 1);
      if (arrives(index)) return index;
    }
    return null;
  }

  /**
   * Finds the nearest step that starts a line with a breakpoint or runs an instruction with one, or else null.
   * @param {number} direction
   * @param {Breakpoints} breakpoints
   */
  breakpoint(direction, { lines, instructions }) {
    const { index: now, last, steps } = this.#replay;
    const inLines = new Set(lines.flatMap((line) => [...this.#program.addressesOf(line)]));
    for (let index = now + direction; 0 <= index && index <= last; index += direction) {
      const pc = steps.pc[index];
      if (instructions.has(pc) || (inLines.has(pc) && this.#entersLine[index])) return index;
    }
    return null;
  }

  /**
   * @param {number} pc
   * @param {number} other
   */
  #shareLine(pc, other) {
    const [a, b] = [this.#program.place(pc), this.#program.place(other)];
    return a !== null && a.file === b?.file && a.line === b.line;
  }

  /**
   * Tells whether a call has just returned into the middle of its line.
   * @param {number} index
   */
  #resumesLine(index) {
    const replay = this.#replay;
    const pc = replay.steps.pc[index];
    const hasReturned = replay.depthAt(index - 1) > replay.depthAt(index);
    return hasReturned && this.#shareLine(pc, pc - CALL_WORDS);
  }

  /**
   * Finds the nearest step in `direction` that is shown and passes `test`, or else the end of the recording.
   * @param {number} direction
   * @param {(index: number) => boolean} test
   */
  #next(direction, test) {
    const { last, steps } = this.#replay;
    let index = this.#replay.index + direction;
    while (index > 0 && index < last && (this.#library.hides(steps.pc[index]) || !test(index))) index += direction;
    return index;
  }
}

/**
 * Marks the steps at which a line of the user's files begins: the run reaches another line or frame,
 * or a loop jumps back. Without source, every instruction is a line.
 * @param {Program} program
 * @param {Replay} replay
 */
function lineStarts(program, { steps }) {
  let previous = { pc: -1, line: 0, frame: -1 };
  return steps.pc.map((pc, index) => {
    const [line, frame] = [program.userLine(pc), steps.frame[index]];
    if (!line) return !program.hasSource;
    const starts = line !== previous.line || frame !== previous.frame || pc <= previous.pc;
    previous = { pc, line, frame };
    return starts;
  });
}

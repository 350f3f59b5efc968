// Whether the C library is folded away. While it is, the page treats a call of the library as one
// instruction: moves pass over it, and the panes show the call in place of what it does.

/** @import { Program } from "./program.js" */
/** @import { Call, Replay } from "./replay.js" */

export class Library {
  isFolded = true;
  #program;
  /** @type {Set<number>} The addresses of the instructions in its functions. */
  #addresses = new Set();

  /** @param {Program} program */
  constructor(program) {
    this.#program = program;
    for (const pc of program.instructions.keys()) {
      if (program.functions[program.functionAt(pc)].isLibrary) this.#addresses.add(pc);
    }
  }

  get isUsed() {
    return this.#addresses.size > 0;
  }

  /** @param {number} pc */
  hides(pc) {
    return this.isFolded && this.#addresses.has(pc);
  }

  /**
   * Returns the index of the innermost of `calls` that is shown.
   * @param {Call[]} calls
   */
  innermostShown(calls) {
    return Math.max(
      0,
      calls.findLastIndex(({ pc }) => !this.hides(pc)),
    );
  }

  /**
   * Returns the instruction that stands for a step. For a hidden step, that is the call of `callee`.
   * @param {Replay} replay
   */
  shownAt(replay, step = replay.index) {
    if (!this.hides(replay.steps.pc[step])) return { pc: replay.steps.pc[step], callee: null };
    const calls = replay.calls(step);
    const index = this.innermostShown(calls);
    return { pc: calls[index].pc, callee: calls[index + 1] && this.#program.functionName(calls[index + 1].entry) };
  }
}

// Whether the C library is folded away. While it is, the page treats a call of the library as one
// instruction: moves pass over it, and the panes show the call in place of what it does.

/** @import { Program } from "./program.js" */
/** @import { Call } from "./replay.js" */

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
   * Returns the innermost of `calls` that is shown, and the name of the hidden function that it is in, if any.
   * @param {Call[]} calls
   */
  innermostShown(calls) {
    const index = Math.max(
      0,
      calls.findLastIndex(({ pc }) => !this.hides(pc)),
    );
    const hidden = calls[index + 1];
    return { index, callee: hidden ? this.#program.functionName(hidden.entry) : null };
  }
}

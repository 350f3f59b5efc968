// The source lines and the instructions at which running stops.

/** @import { Program, SourceLine } from "./program.js" */

export class Breakpoints {
  /** @type {SourceLine[]} */
  lines = [];

  /**
   * The source may have changed since `lines` were chosen. One that has no code now gives way to the
   * next line that has some, or is dropped if there is none.
   * @param {Program} program
   * @param {SourceLine[]} lines
   * @param {number[]} addresses
   */
  constructor(program, lines, addresses) {
    this.instructions = new Set(addresses.filter((pc) => program.instructions.has(pc)));
    for (const { file, line } of lines) {
      const next = program.linesWithCode(file).find((candidate) => candidate >= line);
      if (next && !this.linesIn(file).has(next)) this.lines.push({ file, line: next });
    }
  }

  get isEmpty() {
    return this.lines.length + this.instructions.size === 0;
  }

  /** @param {number} file */
  linesIn(file) {
    return new Set(this.lines.filter((set) => set.file === file).map(({ line }) => line));
  }

  /**
   * Sets or removes a breakpoint, and tells whether it is set now.
   * @param {SourceLine} place
   */
  toggleLine({ file, line }) {
    const others = this.lines.filter((set) => set.file !== file || set.line !== line);
    const isNew = others.length === this.lines.length;
    this.lines = isNew ? [...others, { file, line }] : others;
    return isNew;
  }

  /** @param {number} pc */
  toggleInstruction(pc) {
    const isNew = !this.instructions.delete(pc);
    if (isNew) this.instructions.add(pc);
    return isNew;
  }
}

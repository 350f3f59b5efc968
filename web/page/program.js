// Questions about the program that do not depend on the step.

import { countUpTo } from "./data.js";
/** @import { ProgramData, Variable } from "./data.js" */

/**
 * @typedef {{file: number, line: number}} SourceLine File 0 is the user's, and lines count from 1.
 * @typedef {{file: number, line: number, start: number, end: number}} Place
 * @typedef {{pc: number, text: string, meaning: string, scope: number | null, place: Place | null}} Instruction
 */

export class Program {
  #entries;

  /** @param {ProgramData} data */
  constructor(data) {
    this.sources = data.sources;
    this.functions = data.functions;
    this.#entries = data.functions.map(({ entry }) => entry);
    this.variables = data.variables;
    this.types = data.types;
    this.allocates = data.allocates;
    this.nullPointer = data.nullPointer;
    this.isC = data.nullPointer === 0;
    this.hasSource = data.sources.length > 0;
    this.isListing = data.isListing;
    this.isCompiled = this.hasSource && !data.isListing;
    this.labels = new Map(data.labels);
    this.problems = data.problems;
    /** @type {Map<number, Instruction>} */
    this.instructions = new Map();
    for (const [pc, text, meaning, scope, at] of data.instructions) {
      const place = at && { file: at[0], line: at[1], start: at[2], end: at[3] };
      this.instructions.set(pc, { pc, text, meaning: data.meanings[meaning], scope, place });
    }
    this.names = new Map(data.functions.map(({ entry, name }) => [entry, name]));
    if (!data.isListing) this.#detachSetUp();
  }

  /**
   * The top level also sets up string literals, static variables and the library's globals. That
   * code is taken off their lines, or the page would visit them before the program has begun.
   */
  #detachSetUp() {
    const end = this.functions[1]?.entry ?? Infinity;
    const all = [...this.instructions.values()];
    const lineOf = (/** @type {Instruction} */ { place }) => `${place?.file}:${place?.line}`;
    const inFunctions = new Set(all.filter(({ pc }) => pc >= end).map(lineOf));
    for (const instruction of all) {
      const isOwnGlobal = this.userLine(instruction.pc) > 0 && !inFunctions.has(lineOf(instruction));
      if (instruction.pc < end && !isOwnGlobal) instruction.place = null;
    }
  }

  /** @param {number} pc */
  place(pc) {
    return this.instructions.get(pc)?.place ?? null;
  }

  /** @param {number} pc */
  mnemonic(pc) {
    return this.instructions.get(pc)?.text.split(" ")[0] ?? "";
  }

  /**
   * Returns the line of the user's own files that `pc` came from, or 0.
   * @param {number} pc
   */
  userLine(pc) {
    const place = this.place(pc);
    return place && !this.isLibrary(place) ? place.line : 0;
  }

  /** @param {{file: number}} item */
  isLibrary({ file }) {
    return this.sources[file].isLibrary;
  }

  /**
   * Returns the addresses of a line's instructions.
   * @param {SourceLine} wanted
   */
  addressesOf({ file, line }) {
    const found = [...this.instructions.values()].filter(({ place }) => place?.line === line && place.file === file);
    return new Set(found.map(({ pc }) => pc));
  }

  /**
   * Returns the numbers of a file's lines that have instructions, in order.
   * @param {number} file
   */
  linesWithCode(file) {
    const lines = [...this.instructions.values()].flatMap(({ place }) => (place?.file === file ? [place.line] : []));
    return [...new Set(lines)].sort((a, b) => a - b);
  }

  /**
   * Returns the index of the function whose code holds `pc`.
   * @param {number} pc
   */
  functionAt(pc) {
    return Math.max(0, countUpTo(this.#entries, pc) - 1);
  }

  /** @param {number} entry */
  functionName(entry) {
    return this.names.get(entry) ?? `F${entry}`;
  }

  /**
   * Returns the variables in the frame at `pc`, lowest first.
   * @param {number} pc
   */
  variablesAt(pc) {
    /** @type {Variable[]} */
    const found = [];
    for (let id = this.instructions.get(pc)?.scope ?? null; id !== null; id = this.variables[id].previous) {
      found.push(this.variables[id]);
    }
    return found.reverse();
  }
}

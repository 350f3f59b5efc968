// The stack code, under the names of its functions and labels, and with the verifier's warnings.

import { byId, counted } from "./dom.js";
import { Listing } from "./listing.js";
/** @import { Library } from "./library.js" */
/** @import { Actions, Line } from "./listing.js" */
/** @import { Instruction, Program } from "./program.js" */

/** Rows have one height, so a warning is broken into pieces of at most 44 characters. */
const WARNING_ROW = /\S.{0,43}(?=\s|$)|\S+/g;

export class CodePane {
  #program;
  #library;

  /**
   * @param {Program} program
   * @param {Library} library
   * @param {Actions} actions The key of a line is its address. That of a fold is the first address in it.
   * @param {AbortSignal} signal
   */
  constructor(program, library, actions, signal) {
    this.#program = program;
    this.#library = library;
    // A tooltip needs a mouse, so that of the cursor's line also stands below the listing.
    const point = (/** @type {Line} */ { tooltip = "" }) => (byId("meaning").textContent = tooltip);
    this.listing = new Listing(byId("code"), { ...actions, point }, signal);
  }

  /** Lists the code. Neighbouring functions of a folded library share one line. */
  fill() {
    const program = this.#program;
    let isInFold = false;
    const lines = [...program.instructions.values()].flatMap((instruction) => {
      const wasInFold = isInFold;
      isInFold = this.#library.hides(instruction.pc);
      if (!isInFold) return instructionRows(program, instruction);
      return wasInFold ? [] : [foldRow(program, instruction.pc)];
    });
    this.listing.fill(lines);
  }
}

/**
 * @param {Program} program
 * @param {Instruction} instruction
 * @returns {Line[]}
 */
function instructionRows(program, { pc, text, meaning }) {
  const name = program.labels.get(pc) ?? program.names.get(pc);
  const heading = name ? [{ gutter: "", text: `${name}:`, key: null, className: "heading" }] : [];
  const target = targetName(program, text);
  const line = { gutter: `${pc}`, text: `  ${text}${target ? ` (${target})` : ""}`, key: pc, tooltip: meaning };
  return [...heading, line, ...warningRows(program, pc)];
}

/**
 * @param {Program} program
 * @param {number} pc
 * @returns {Line}
 */
function foldRow(program, pc) {
  const following = program.functions.slice(program.functionAt(pc));
  const end = following.findIndex(({ isLibrary }) => !isLibrary);
  const names = following.slice(0, end < 0 ? Infinity : end).map(({ name }) => name);
  const text = `⋯ ${counted(names.length, "library function")}`;
  return { gutter: "", text, key: pc, className: "folded", tooltip: `Unfold the library (L): ${names.join(", ")}` };
}

/**
 * Returns the name that the user gave to the place where an instruction jumps or calls.
 * @param {Program} program
 * @param {string} text
 */
function targetName(program, text) {
  const [, mnemonic, target] = /^(T?CALL|GOTO|IFZERO|IFNZRO) (?:.* )?(\d+)$/.exec(text) ?? [];
  if (program.isListing) return program.labels.get(Number(target));
  return mnemonic?.endsWith("CALL") && program.isCompiled ? program.functionName(Number(target)) : undefined;
}

/**
 * @param {Program} program
 * @param {number} pc
 */
function warningRows(program, pc) {
  return program.problems
    .filter((problem) => problem.pc === pc)
    .flatMap(({ message, details }) => [`warning: ${message}`, ...details])
    .flatMap((sentence) => sentence.match(WARNING_ROW) ?? [])
    .map((text) => ({ gutter: "", text: `  ${text}`, key: null, className: "problem" }));
}

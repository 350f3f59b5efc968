// The stack code, under the names of its functions and labels, and with the verifier's warnings.

import { byId } from "./dom.js";
import { Listing } from "./listing.js";
/** @import { Program } from "./program.js" */

/** Rows have one height, so a warning is broken into pieces of at most 44 characters. */
const WARNING_ROW = /\S.{0,43}(?=\s|$)|\S+/g;

/**
 * @param {Program} program
 * @param {(pc: number) => void} choose
 * @param {AbortSignal} signal
 */
export function codeListing(program, choose, signal) {
  const lines = [...program.instructions.values()].flatMap(({ pc, text }) => {
    const name = program.labels.get(pc) ?? program.names.get(pc);
    const heading = name ? [{ gutter: "", text: `${name}:`, key: null, className: "heading" }] : [];
    const target = targetName(program, text);
    const line = { gutter: `${pc}`, text: `  ${text}${target ? ` (${target})` : ""}`, key: pc };
    return [...heading, line, ...warningRows(program, pc)];
  });
  const listing = new Listing(byId("code"), choose, signal);
  listing.fill(lines);
  return listing;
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

// The stack code, under the names of its functions.

import { byId } from "./dom.js";
import { Listing } from "./listing.js";
/** @import { Program } from "./program.js" */

/**
 * @param {Program} program
 * @param {(pc: number) => void} choose
 */
export function codeListing(program, choose) {
  const lines = [...program.instructions.values()].flatMap(({ pc, text }) => {
    const callee = /^T?CALL .* (\d+)$/.exec(text)?.[1];
    const remark = callee && program.hasSource ? ` (${program.functionName(Number(callee))})` : "";
    const line = { gutter: `${pc}`, text: `  ${text}${remark}`, key: pc };
    const name = program.names.get(pc);
    return name ? [{ gutter: "", text: `${name}:`, key: null, className: "heading" }, line] : [line];
  });
  const listing = new Listing(byId("code"), choose);
  listing.fill(lines);
  return listing;
}

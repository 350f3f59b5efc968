// A function's IR after each of the JIT's passes, with what the pass added and removed.

import { expand } from "./data.js";
/** @import { NativeLine, Passes } from "./data.js" */

/** @typedef {[...NativeLine, change?: "added" | "removed" | ""]} StageLine */

/**
 * Returns the lines of a stage. A line that the pass removed stands after the one that it followed before.
 * @param {Passes} passes
 * @param {number} index
 * @returns {StageLine[]}
 */
export function stageLines({ lines, stages }, index) {
  const [before, after] = [Math.max(0, index - 1), index].map((at) => expand({ ids: stages[at].lines }).ids);
  const [wasThere, isThere] = [new Set(before), new Set(after)];
  const START = -1;
  /** @type {Map<number, StageLine[]>} */
  const removedAfter = new Map();
  let kept = START;
  for (const id of before) {
    if (isThere.has(id)) kept = id;
    else if (removedAfter.has(kept)) removedAfter.get(kept)?.push([...lines[id], "removed"]);
    else removedAfter.set(kept, [[...lines[id], "removed"]]);
  }
  return [START, ...after].flatMap((id) => {
    const removed = removedAfter.get(id) ?? [];
    // Equal lines share their number, so one may come again.
    removedAfter.delete(id);
    return id === START ? removed : [[...lines[id], wasThere.has(id) ? "" : "added"], ...removed];
  });
}

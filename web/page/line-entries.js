// Finds the steps at which a breakpoint on a line stops the run.
//
// A line's code need not be in one piece: a call or another line may come in between, as with a statement of two
// lines or a `switch`. So a frame enters a line only once, until a loop jumps back to or before what it ran of it.

/** @import { Program } from "./program.js" */
/** @import { Replay } from "./replay.js" */

/**
 * @typedef {object} Progress How far a frame has come.
 * @property {number} pc Its latest instruction.
 * @property {Map<string, number>} lines The latest instruction of each line that it has entered.
 */

/**
 * Tells for each step whether it enters a line, in any file.
 * @param {Program} program
 * @param {Replay} replay
 */
export function lineEntries(program, replay) {
  const { steps, run } = replay;
  /** @type {Map<number, Progress>} */
  const progress = new Map();
  return steps.pc.map((pc, index) => {
    const frame = steps.frame[index];
    const place = program.place(pc);
    const line = `${place?.file}:${place?.line}`;
    const before = progress.get(frame);
    const lines = before?.lines ?? new Map();
    if (before && pc <= before.pc) {
      for (const [entered, latest] of lines) if (latest >= pc) lines.delete(entered);
    }
    const isNew = place !== null && !lines.has(line);
    lines.set(line, pc);
    progress.set(frame, { pc, lines });

    // A frame that is older than the recording may have entered the line before that began.
    const isResumed = !before && run.first > 0 && (index === 0 || replay.depthAt(index) < replay.depthAt(index - 1));
    return isNew && (!isResumed || pc === Math.min(...program.addressesOf(place)));
  });
}

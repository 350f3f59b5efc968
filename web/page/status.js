// Says in words where the replay is: the step, the recorded window, and how the run ends.

import { byId, grouped } from "./dom.js";
/** @import { RunData } from "./data.js" */
/** @import { Replay } from "./replay.js" */

/**
 * Says which part of the run was recorded, unless it was all of it.
 * @param {Replay} replay
 */
export function describeWindow({ run: { first, asked, ending }, last }) {
  const goesOn = ending.kind === "window";
  const sentences = [
    asked > first ? `The run ends before step ${grouped(asked)}.` : "",
    `This page holds steps ${grouped(first)} to ${grouped(first + last)} of ${goesOn ? "a longer" : "the"} run.`,
    goesOn ? `Record what follows with --from ${first + last}, or more at once with --max-steps.` : "",
  ];
  byId("window").textContent = sentences.join(" ").trim();
  byId("window").hidden = first === 0 && asked === 0 && !goesOn;
}

/**
 * Shows the number of the step, and at the last step the ending. Any other step shows `hint`.
 * @param {Replay} replay
 * @param {string} hint
 */
export function describeStep({ run, index, last }, hint) {
  const total = grouped(run.first + last);
  byId("position").textContent = `step ${grouped(run.first + index).padStart(total.length)} of ${total}`;
  const ending = index === last ? run.ending : null;
  say(ending ? endingTitle(ending) : hint, ending?.kind === "fault" ? ending.detail : null);
}

/**
 * @param {string} title
 * @param {string | null} faultDetail
 */
export function say(title, faultDetail = null) {
  byId("status-title").textContent = title;
  byId("status-detail").textContent = faultDetail;
  byId("status").classList.toggle("fault", faultDetail !== null);
}

/** @param {RunData["ending"]} ending */
function endingTitle(ending) {
  if (ending.kind === "fault") return `error: ${ending.title}`;
  return ending.kind === "stop" ? "The program stops here." : "The recording ends here, but the program goes on.";
}

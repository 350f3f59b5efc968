// Says in words where the replay is: the step, the recorded window, and how the run ends.

import { byId, element, grouped } from "./dom.js";
/** @import { RunData } from "./data.js" */
/** @import { Replay } from "./replay.js" */

/**
 * Says which part of the run was recorded, unless it was all of it.
 * @param {Replay} replay
 * @param {(step: number) => void} [recordFrom] Records another window. Without it, the reader is told the flags.
 */
export function describeWindow({ run, last }, recordFrom) {
  const { first, asked, ending } = run;
  const goesOn = ending.kind === "window";
  const sentences = [
    asked > first ? `The run ends before step ${grouped(asked)}.` : "",
    `This page holds steps ${grouped(first)} to ${grouped(first + last)} of ${goesOn ? "a longer" : "the"} run.`,
    goesOn && !recordFrom ? `Record what follows with --from ${first + last}, or more at once with --max-steps.` : "",
  ];
  byId("window").textContent = sentences.join(" ").trim();
  const offer = (/** @type {string} */ label, /** @type {number} */ step) => {
    const button = byId("window").appendChild(element("button", "", label));
    button.addEventListener("click", () => recordFrom?.(step));
  };
  if (recordFrom && first > 0) offer("Earlier steps", Math.max(0, first - Math.max(last, 1)));
  if (recordFrom && goesOn) offer("Following steps", first + Math.max(last, 1));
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

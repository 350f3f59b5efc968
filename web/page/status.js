// Says in words where the replay is: the step, the recorded window, and how the run ends.

import { byId, counted, element, grouped } from "./dom.js";
/** @import { RunData } from "./data.js" */
/** @import { Navigation } from "./navigation.js" */
/** @import { Replay } from "./replay.js" */

/**
 * Says which part of the run was recorded, unless it was all of it.
 * @param {Replay} replay
 */
export function describeWindow({ run, last, findings }) {
  const { first, asked, ending } = run;
  const goesOn = ending.kind === "window";
  const earlier = findings.filter(({ index }) => index < 0);
  const sentences = [
    asked > first ? `The run ends before step ${grouped(asked)}.` : "",
    `This page holds steps ${grouped(first)} to ${grouped(first + last)} of ${goesOn ? "a longer" : "the"} run.`,
    goesOn ? `Record what follows with --from ${first + last}, or another part with --until LINE or --from end.` : "",
    earlier.length > 0
      ? `It leaves out ${counted(earlier.length, "finding")} of --check, the first at step ${grouped(first + earlier[0].index)}.`
      : "",
  ];
  byId("window").textContent = sentences.filter(Boolean).join(" ");
  byId("window").hidden = first === 0 && asked === 0 && !goesOn;
}

/** Says what a window lacks that was recorded ahead of the checks. */
export function describeWait() {
  byId("window").textContent =
    "The checks are on their way to this step. Unset values and the heap appear when they arrive.";
  byId("window").hidden = false;
}

/**
 * Counts the findings of `--check` on their button, and marks their steps and the fault along the slider.
 * @param {Navigation} navigation
 */
export function describeExtent(navigation) {
  const { first, extent } = navigation;
  const { last, findings, isFault } = extent;
  byId("finding").hidden = findings.length === 0;
  byId("finding").textContent = `${counted(findings.length, "finding")} ›`;
  byId("ticks").replaceChildren(...(isFault ? [element("div", "fault-tick", "✕")] : []));
  for (const { step } of findings) {
    byId("ticks").appendChild(element("span", "")).style.left =
      `${(100 * (step - first)) / Math.max(last - first, 1)}%`;
  }
  describePosition(navigation);
}

/** @param {Navigation} navigation */
function describePosition({ step, extent }) {
  const total = grouped(extent.last);
  byId("position").textContent = `step ${grouped(step).padStart(total.length)} of ${total}`;
}

/**
 * Shows the number of the step, its findings, and at the last step the ending.
 * @param {Replay} replay
 * @param {Navigation} navigation
 * @param {string} hint Is shown if there is nothing else to say.
 * @param {string} remark Says how the page came to this step, and is shown in any case.
 */
export function describeStep({ run, index, last, findings }, navigation, hint, remark) {
  describePosition(navigation);
  const ending = index === last && !navigation.continues(1) ? run.ending : null;
  const found = findings.filter((finding) => finding.index === index).map(({ message }) => message.trimEnd());
  const fault = ending?.kind === "fault" ? [endingTitle(ending), ending.detail] : [];
  const endingSentence = ending && fault.length === 0 ? endingTitle(ending) : "";
  const sentences = [remark, endingSentence].filter(Boolean).join(" ");
  if (fault.length + found.length === 0) return say(sentences || hint);
  const [title, ...detail] = [...fault, ...found, sentences].filter(Boolean).join("\n").split("\n");
  say(title, detail.join("\n"));
}

/**
 * @param {string} title
 * @param {string | null} mistake The details, if the title tells of a mistake in the program.
 */
export function say(title, mistake = null) {
  byId("status-title").textContent = title;
  byId("status-detail").textContent = mistake;
  byId("status").classList.toggle("fault", mistake !== null);
}

/** @param {RunData["ending"]} ending */
function endingTitle(ending) {
  if (ending.kind === "fault") return `error: ${ending.title}`;
  return ending.kind === "stop" ? "The program stops here." : "The recording ends here, but the program goes on.";
}

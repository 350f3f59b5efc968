// Says in words where the replay is: the step, the recorded window, and how the run ends.

import { byId, counted, element, grouped } from "./dom.js";
/** @import { RunData } from "./data.js" */
/** @import { Replay } from "./replay.js" */

/**
 * Says which part of the run was recorded, unless it was all of it.
 * @param {Replay} replay
 * @param {(step: number) => void} [recordFrom] Records another window. Without it, the reader is told the flags.
 */
export function describeWindow({ run, last, findings }, recordFrom) {
  const { first, asked, ending } = run;
  const goesOn = ending.kind === "window";
  const earlier = findings.filter(({ index }) => index < 0);
  const sentences = [
    asked > first ? `The run ends before step ${grouped(asked)}.` : "",
    `This page holds steps ${grouped(first)} to ${grouped(first + last)} of ${goesOn ? "a longer" : "the"} run.`,
    goesOn && !recordFrom ? `Record what follows with --from ${first + last}, or more at once with --max-steps.` : "",
    earlier.length > 0
      ? `It leaves out ${counted(earlier.length, "finding")} of --check, the first at step ${grouped(first + earlier[0].index)}.`
      : "",
  ];
  byId("window").textContent = sentences.filter(Boolean).join(" ");
  const offer = (/** @type {string} */ label, /** @type {number} */ step) => {
    const button = byId("window").appendChild(element("button", "", label));
    button.addEventListener("click", () => recordFrom?.(step));
  };
  if (recordFrom && first > 0) offer("Earlier steps", Math.max(0, first - Math.max(last, 1)));
  if (recordFrom && goesOn) offer("Following steps", first + Math.max(last, 1));
  byId("window").hidden = first === 0 && asked === 0 && !goesOn;
}

/**
 * Counts the findings of `--check` on their button, and marks their steps along the slider.
 * @param {Replay} replay
 */
export function describeFindings({ findings, last }) {
  const inWindow = findings.filter(({ index }) => index >= 0);
  byId("finding").hidden = inWindow.length === 0;
  byId("finding").textContent = `${counted(inWindow.length, "finding")} ›`;
  for (const { index } of inWindow) {
    byId("ticks").appendChild(element("span", "")).style.left = `${(100 * index) / Math.max(last, 1)}%`;
  }
}

/**
 * Shows the number of the step, its findings, and at the last step the ending.
 * @param {Replay} replay
 * @param {string} hint Is shown if there is nothing else to say.
 * @param {string} remark Says how the page came to this step, and is shown in any case.
 */
export function describeStep({ run, index, last, findings }, hint, remark) {
  const total = grouped(run.first + last);
  byId("position").textContent = `step ${grouped(run.first + index).padStart(total.length)} of ${total}`;
  const ending = index === last ? run.ending : null;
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

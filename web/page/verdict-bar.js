// Says that the code is another compiler's, what the judge thinks of it, and where it goes wrong.

import { byId, grouped } from "./dom.js";
import { say } from "./status.js";
/** @import { VerdictData } from "./data.js" */
/** @import { Navigation } from "./navigation.js" */
/** @import { Program } from "./program.js" */

export class VerdictBar {
  /** @type {Set<number>} The addresses of the wrong instructions. */
  wrong = new Set();
  /** @type {Set<number>} That of the instruction before which some are missing, if there is one. */
  afterGap = new Set();
  #step;

  /**
   * @param {VerdictData | null} verdict
   * @param {Program} program
   */
  constructor(verdict, program) {
    this.#step = verdict?.step ?? null;
    byId("judged").hidden = !verdict;
    byId("code-title").textContent = verdict ? "Your code" : "Stack code";
    if (!verdict) return;
    const [summary, ...details] = verdict.report.trimEnd().split("\n");
    byId("judged").classList.toggle("failed", verdict.hasFailed);
    byId("judged-summary").textContent = summary;
    const names = program.isCompiled ? ", with the lines and names of its source" : "";
    byId("judged-details").textContent = [...details, `This page runs ${verdict.codeName}${names}.`].join("\n");
    byId("mistake").hidden = this.#step === null;
    const [start, end] = verdict.wrong ?? [0, -1];
    this.wrong = new Set([...program.instructions.keys()].filter((pc) => start <= pc && pc < end));
    if (start === end) this.afterGap.add(start);
  }

  /**
   * Returns what there is to say about a step.
   * @param {number} step
   */
  remarkOn(step) {
    if (step !== this.#step) return "";
    const where = this.afterGap.size > 0 ? "Code is missing before this instruction" : "The marked code runs next";
    return `${where}, and from here the run differs from that of the source.`;
  }

  /**
   * Goes to the step at which the runs part.
   * @param {Navigation} navigation
   */
  async toMistake(navigation) {
    if (this.#step === null) return;
    const viewer = await navigation.toStep(this.#step);
    if (viewer.navigation.step !== this.#step) say(`Step ${grouped(this.#step)} is not in this recording.`);
  }
}

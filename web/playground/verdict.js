// Judges the student's own code against the program, as `mcjit diff` does.

import { EditorView } from "@codemirror/view";
import { byId, counted } from "../page/dom.js";
import { Printout } from "./printout.js";
import { Task } from "./task.js";
import { CODE_NAME, jobOf } from "./work.js";
/** @import { Form } from "./form.js" */
/** @import { Judged, Mark, Parting } from "./protocol.js" */
/** @import { Workers } from "./runner.js" */
/** @import { Work } from "./work.js" */

export class Verdict {
  #form;
  /** @type {Parting | null} */
  #parting = null;
  #report = new Printout("verdict", "Verdict", EditorView.lineWrapping);

  /**
   * @param {Workers} workers
   * @param {Form} form
   * @param {(parting: Parting) => void} showParting
   */
  constructor(workers, form, showParting) {
    byId("parting").addEventListener("click", () => this.#parting && showParting(this.#parting));
    this.#form = form;
    this.task = new Task(workers, "verdict-state", "comparing…");
  }

  /** The report is of an earlier text, and must not outlast the comparison that was to replace it. */
  stop() {
    if (this.task.stop()) this.#show("stopped", "");
  }

  /** @param {Work} work */
  judge(work) {
    if (!work.code.trim()) {
      this.task.stop();
      return this.#show("", "");
    }
    let report = "";
    const note = work.input ? "note: a comparison gives no input to either program\n" : "";
    /** @type {Judged | undefined} */
    let judged;
    // Until the new report comes, the old one is drawn as outdated.
    byId("verdict").dataset.state = "outdated";
    this.#parting = null;
    const job = jobOf(work);
    const { program, ownCode } = this.#form;
    this.#report.linkTo(
      new Map([
        [job.program.name, program],
        [CODE_NAME, ownCode],
      ]),
    );
    this.task.start({ diff: { job, code: { name: CODE_NAME, text: work.code } } }, (event) => {
      if (event.event === "read") this.#form.ownCode.mark("check", event.marks);
      if (event.event === "printed") report += event.errors;
      if (event.event === "judged") report += withRuns((judged = event));
      if (event.event === "ended") {
        this.#show(judged ? (event.status ? "fails" : "passes") : "not compared", report + note, judged);
      }
    });
  }

  /**
   * @param {string} state
   * @param {string} report
   * @param {Judged} [judged]
   */
  #show(state, report, judged) {
    const { line = null, marks = [], parting = null } = judged ?? {};
    const { program, ownCode } = this.#form;
    this.#parting = parting;
    byId("parting").hidden = !parting;
    this.task.say(state);
    byId("verdict").dataset.state = state;
    this.#report.replace(report.trimEnd());
    program.mark("verdict", line === null ? [] : [markOfLine(line, report.split("\n")[0])]);
    ownCode.mark("verdict", marks);
    // The report has just taken room from the editors.
    requestAnimationFrame(() => {
      if (line !== null) program.reveal({ line, column: 0 });
      if (marks.length > 0) ownCode.reveal(marks[0].start);
    });
  }
}

/**
 * Returns the report, with the runs that it rests on after its first line.
 * @param {Judged} judged
 */
function withRuns({ report, runs, remark }) {
  const lists = runs.map((list) => (list.length > 0 ? `with ${list.join(" ")}` : "without arguments"));
  const lines = [
    `  compared in ${counted(runs.length, "run")}: ${lists.join(", ")}`,
    ...(remark ? [`  note: ${remark}`] : []),
  ];
  const [title, ...rest] = report.split("\n");
  return [title, ...lines, ...rest].join("\n");
}

/**
 * @param {number} line
 * @param {string} title
 * @returns {Mark}
 */
function markOfLine(line, title) {
  const [start, end] = [0, Infinity].map((column) => ({ line, column }));
  return { severity: "warning", message: `your code for this line seems wrong: ${title}`, help: null, start, end };
}

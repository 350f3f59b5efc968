// Judges the student's own code against the program, as `mcjit diff` does.

import { EditorView } from "@codemirror/view";
import { byId } from "../page/dom.js";
import { Printout } from "./printout.js";
import { Task } from "./task.js";
import { jobOf } from "./work.js";
/** @import { Form } from "./form.js" */
/** @import { Mark } from "./protocol.js" */
/** @import { Workers } from "./runner.js" */
/** @import { Work } from "./work.js" */

/** What the verdict calls the code. */
const CODE_NAME = "your code";

export class Verdict {
  #form;
  #report = new Printout("verdict", "Verdict", EditorView.lineWrapping);

  /**
   * @param {Workers} workers
   * @param {Form} form
   */
  constructor(workers, form) {
    this.#form = form;
    this.task = new Task(workers, "verdict-state", "comparing…");
  }

  /** The report is of an earlier text, and must not outlast the comparison that was to replace it. */
  stop() {
    if (this.task.stop()) this.#show("stopped", "", null);
  }

  /** @param {Work} work */
  judge(work) {
    if (!work.code.trim()) {
      this.task.stop();
      return this.#show("", "", null);
    }
    let report = "";
    const note = work.input ? "note: a comparison gives no input to either program\n" : "";
    /** @type {{line: number | null} | undefined} */
    let judged;
    // Until the new report comes, the old one is drawn as outdated.
    byId("verdict").dataset.state = "outdated";
    this.task.start({ diff: { job: jobOf(work), code: { name: CODE_NAME, text: work.code } } }, (event) => {
      if (event.event === "read") this.#form.ownCode.mark("check", event.marks);
      if (event.event === "printed") report += event.errors;
      if (event.event === "judged") report += (judged = event).report;
      if (event.event === "ended") {
        this.#show(judged ? (event.status ? "fails" : "passes") : "not compared", report + note, judged?.line ?? null);
      }
    });
  }

  /**
   * @param {string} state
   * @param {string} report
   * @param {number | null} line The line of the program whose code is wrong.
   */
  #show(state, report, line) {
    this.task.say(state);
    byId("verdict").dataset.state = state;
    this.#report.replace(report.trimEnd());
    this.#form.program.mark("verdict", line === null ? [] : [markOfLine(line, report.split("\n")[0])]);
  }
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

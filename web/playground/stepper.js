// Switches between the editor and the page of `mcjit view`, for which it records the run.

import { byId } from "../page/dom.js";
import { Viewer } from "../page/viewer.js";
import { breakpointLines, setBreakpointLines } from "./breakpoints.js";
import { notify } from "./notice.js";
import { Task } from "./task.js";
import { jobOf } from "./work.js";
/** @import { Data } from "../page/data.js" */
/** @import { Form } from "./form.js" */
/** @import { Workers } from "./runner.js" */

/** The recording numbers the user's file first, and the library's after it. */
const USERS_FILE = 0;

export class Stepper {
  #form;
  /** @type {Viewer | null} */
  #viewer = null;

  /**
   * @param {Workers} workers
   * @param {Form} form
   */
  constructor(workers, form) {
    this.#form = form;
    this.task = new Task(workers, "record-state", "recording…");
  }

  toggle() {
    if (!this.#viewer) return this.#record(0);
    this.close();
    this.#form.program.view.focus();
  }

  /** Returns to the editor, which takes over the breakpoints. */
  close() {
    this.task.stop("");
    this.#closeViewer();
    this.#showScreen();
  }

  /** @param {number} from */
  #record(from) {
    notify("");
    let errors = "";
    this.task.start({ record: { job: jobOf(this.#form.work), from } }, (event) => {
      if (event.event === "recorded") this.#open(event.data);
      if (event.event === "printed") errors += event.errors;
      if (event.event !== "ended") return;
      this.task.say("");
      if (event.status) notify(`There is no run to step through. ${errors.split("\n")[0]}`);
    });
  }

  /** @param {Data} data */
  #open(data) {
    this.#closeViewer();
    // The viewer measures its panes, so they must be in view first.
    document.body.classList.remove("editing");
    const breakpoints = breakpointLines(this.#form.program.view.state).map((line) => ({ file: USERS_FILE, line }));
    this.#viewer = new Viewer(data, { breakpoints, ownsLink: false, recordFrom: (step) => this.#record(step) });
    this.#showScreen();
    byId("forward").focus();
  }

  #closeViewer() {
    if (!this.#viewer) return;
    const lines = this.#viewer.breakpoints.filter(({ file }) => file === USERS_FILE).map(({ line }) => line);
    setBreakpointLines(this.#form.program.view, lines);
    this.#viewer.close();
    this.#viewer = null;
  }

  #showScreen() {
    document.body.classList.toggle("editing", !this.#viewer);
    byId("switch").textContent = this.#viewer ? "Edit" : "Step through";
  }
}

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
   * The lines that had a breakpoint when the viewer opened.
   * @type {number[]}
   */
  #firstLines = [];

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

  /** Returns to the editor, which takes over the breakpoints on lines. */
  close() {
    this.task.stop("");
    if (this.#viewer) {
      const { view } = this.#form.program;
      setBreakpointLines(view, withChanges(breakpointLines(view.state), this.#firstLines, linesOf(this.#viewer)));
      this.#viewer.close();
    }
    this.#viewer = null;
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

  /**
   * Shows a first recording, or another window of the run that is in view.
   * @param {Data} data
   */
  #open(data) {
    const before = this.#viewer;
    const inEditor = breakpointLines(this.#form.program.view.state).map((line) => ({ file: USERS_FILE, line }));
    before?.close();
    // The viewer measures its panes, so they must be in view first.
    document.body.classList.remove("editing");
    this.#viewer = new Viewer(data, {
      breakpoints: before?.breakpoints ?? inEditor,
      breakpointAddresses: before?.breakpointAddresses,
      ownsLink: false,
      recordFrom: (step) => this.#record(step),
    });
    if (!before) this.#firstLines = linesOf(this.#viewer);
    this.#showScreen();
    byId("forward").focus();
  }

  #showScreen() {
    document.body.classList.toggle("editing", !this.#viewer);
    byId("switch").textContent = this.#viewer ? "Edit" : "Step through";
  }
}

/** @param {Viewer} viewer */
function linesOf(viewer) {
  const lines = viewer.breakpoints.filter(({ file }) => file === USERS_FILE).map(({ line }) => line);
  return lines.sort((a, b) => a - b);
}

/**
 * The viewer moves a breakpoint to the next line with code, which may be far off under `-O`. So the editor keeps its
 * own lines, and takes over only what the user has changed between `first` and `last`.
 * @param {number[]} lines
 * @param {number[]} first
 * @param {number[]} last
 */
function withChanges(lines, first, last) {
  const isKept = (/** @type {number} */ line) => {
    const moved = first.find((candidate) => candidate >= line);
    return moved === undefined || last.includes(moved);
  };
  return [...lines.filter(isKept), ...last.filter((line) => !first.includes(line))];
}

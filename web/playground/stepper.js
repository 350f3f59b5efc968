// Switches between the editor and the page of `mcjit view`, for which it records the run.

import { byId } from "../page/dom.js";
import { Viewer } from "../page/viewer.js";
import { breakpointLines, setBreakpointLines } from "./breakpoints.js";
import { field } from "./form.js";
import { LongRun } from "./long-run.js";
import { notify } from "./notice.js";
import { State } from "./task.js";
import { CODE_NAME, jobOf } from "./work.js";
/** @import { Data } from "../page/data.js" */
/** @import { Form } from "./form.js" */
/** @import { Parting } from "./protocol.js" */
/** @import { Workers } from "./runner.js" */

/** The recording numbers the user's file first, and the library's after it. */
const USERS_FILE = 0;

export class Stepper {
  #form;
  #workers;
  #state = new State("record-state");
  /** @type {LongRun | undefined} */
  #run;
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
    this.#workers = workers;
    byId("whose").addEventListener("change", () => {
      if (!this.#viewer) return;
      this.close();
      this.#start();
    });
  }

  toggle() {
    if (!this.#viewer) return this.#start();
    this.close();
    this.#form.program.view.focus();
  }

  /**
   * Steps through the student's code, in the run that has failed.
   * @param {Parting} parting
   */
  async showParting({ step, arguments: list }) {
    field("whose").value = "own";
    const viewer = await this.#start(list.map(String));
    const run = list.length > 0 ? `In the run with ${list.join(" ")}, this` : "This";
    await viewer.navigation.toStep(step, `${run} is where your code parts from what the source means.`);
  }

  stop() {
    this.#run?.stop();
  }

  /** Returns to the editor, which takes over the breakpoints on lines. */
  close() {
    this.stop();
    if (this.#viewer) {
      const { view } = this.#form.program;
      setBreakpointLines(view, withChanges(breakpointLines(view.state), this.#firstLines, linesOf(this.#viewer)));
      this.#viewer.close();
    }
    this.#viewer = null;
    this.#showScreen();
  }

  /** @param {string[]} [words] They take the place of the arguments and the input, as in a comparison. */
  async #start(words) {
    notify("");
    this.stop();
    const { work } = this.#form;
    const job = { ...jobOf(work), ...(words && { arguments: words, input: "" }) };
    const code = work.code.trim() && field("whose").value === "own" ? { name: CODE_NAME, text: work.code } : undefined;
    this.#run = new LongRun(this.#workers, { open: { job, code } }, this.#state, {
      recorded: (data) => this.#open(data),
      surveyed: () => this.#viewer?.showExtent(),
    });
    const viewer = await this.#run.show(0);
    byId("forward").focus();
    return viewer;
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
      foldsLibrary: before?.foldsLibrary,
      whole: data.run.first > 0 || data.run.ending.kind === "window" ? this.#run : undefined,
    });
    if (!before) this.#firstLines = linesOf(this.#viewer);
    this.#showScreen();
    return this.#viewer;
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

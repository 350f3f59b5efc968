// Runs the program, and shows its output, its messages and its stack code.

import { EditorView } from "@codemirror/view";
import { byId } from "../page/dom.js";
import { Printout } from "./printout.js";
import { STACK_CODE } from "./syntax.js";
import { Task } from "./task.js";
import { jobOf } from "./work.js";
/** @import { Editor } from "./editor.js" */
/** @import { Checked } from "./protocol.js" */
/** @import { Workers } from "./runner.js" */
/** @import { Work } from "./work.js" */

const KINDS = { micro: "from micro-C", c: "from C", code: "as it was read" };
/**
 * Stands in for the check if the module traps before it.
 * @type {Checked}
 */
const UNCHECKED = { event: "checked", messages: "", marks: [] };

export class Results {
  /** What the program was when it last had no errors. */
  isSource = true;
  #editor;
  #output = new Printout("printed", "Output", EditorView.lineWrapping);
  #messages = new Printout("messages", "Messages", EditorView.lineWrapping);
  #listing = new Printout("listing", "Stack code", STACK_CODE);

  /**
   * @param {Workers} workers
   * @param {Editor} editor
   */
  constructor(workers, editor) {
    this.#editor = editor;
    this.task = new Task(workers, "run-state", "running…");
  }

  /** @param {Work} work */
  run(work) {
    /** @type {Checked | undefined} */
    let checked;
    const job = jobOf(work);
    this.#messages.linkTo(new Map([[job.program.name, this.#editor]]));
    this.task.start({ run: job }, (event) => {
      // What the last run showed stays until now, so that it does not flicker at each key.
      if (!checked) this.#showCheck((checked = event.event === "checked" ? event : UNCHECKED));
      if (event.event === "faulted") this.#editor.mark("run", event.marks);
      if (event.event === "printed") {
        this.#output.append(event.output);
        this.#messages.append(event.errors);
      }
      if (event.event !== "ended") return;
      this.task.say(checked.kind ? `exit status ${event.status}` : "not run");
      // Warnings, or the program's own messages, may have pushed the reason for a bad ending out of view.
      if (checked.kind && event.status) void this.#messages.reveal("error: ");
    });
  }

  /** @param {Checked} checked */
  #showCheck({ messages, marks, kind, listing, stated }) {
    this.#editor.mark("run", []);
    this.#editor.mark("check", marks);
    if (kind) this.#editor.colourAs((this.isSource = kind !== "code"));
    byId("arguments").setAttribute("placeholder", stated ? `${stated} (from the line // args:)` : "");
    this.#output.replace("");
    this.#messages.replace(messages);
    this.#listing.replace(listing ?? "");
    byId("kind").textContent = kind ? KINDS[kind] : "";
  }
}

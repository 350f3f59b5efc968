// The editors and fields that hold the user's work.

import { EditorView, placeholder } from "@codemirror/view";
import { byId } from "../page/dom.js";
import { BREAKPOINTS, setBreakpointLines } from "./breakpoints.js";
import { Editor } from "./editor.js";
/** @import { Work } from "./work.js" */

const TEXT_FIELDS = /** @type {const} */ (["name", "language", "arguments", "input"]);
const CODE_HINT = "Paste or drop what your compiler made of the program, as numbers or as a listing.";

export class Form {
  /** @param {() => void} edited */
  constructor(edited) {
    this.program = new Editor("program", "Program", edited, BREAKPOINTS);
    this.ownCode = new Editor("own-code", "Your code", edited, [placeholder(CODE_HINT), EditorView.lineWrapping]);
    this.program.colourAs(true);
    for (const id of [...TEXT_FIELDS, "optimise"]) byId(id).addEventListener("input", edited);
  }

  /** @returns {Work} */
  get work() {
    const [name, language, words, input] = TEXT_FIELDS.map((id) => field(id).value);
    const [text, code] = [this.program.text, this.ownCode.text];
    return { name, text, language, optimise: field("optimise").checked, arguments: words, input, code };
  }

  set work(work) {
    for (const id of TEXT_FIELDS) field(id).value = work[id];
    // A link may name a language that the menu lacks.
    if (!field("language").value) field("language").value = "";
    field("optimise").checked = work.optimise;
    if (work.text !== this.program.text) {
      this.program.text = work.text;
      setBreakpointLines(this.program.view, []);
    }
    this.ownCode.text = work.code;
    byId("input-pane").toggleAttribute("open", work.input !== "");
    byId("own-pane").toggleAttribute("open", work.code !== "");
  }
}

/** @param {string} id */
export function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

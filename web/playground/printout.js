// Text that can be read and copied, but not edited. CodeMirror draws only the part in view, so megabytes are cheap.

import { EditorState } from "@codemirror/state";
import { EditorView, highlightSpecialChars } from "@codemirror/view";
import { byId } from "../page/dom.js";
/** @import { Extension } from "@codemirror/state" */

export class Printout {
  #view;

  /**
   * @param {string} id The element to fill. It has the class `empty` while there is no text.
   * @param {string} label
   * @param {Extension} more
   */
  constructor(id, label, more = []) {
    this.#view = new EditorView({
      parent: byId(id),
      extensions: [
        [EditorState.readOnly.of(true), highlightSpecialChars(), more],
        // A phone would otherwise offer its keyboard.
        EditorView.contentAttributes.of({ "aria-label": label, inputmode: "none" }),
        EditorView.updateListener.of(({ state }) => byId(id).classList.toggle("empty", state.doc.length === 0)),
      ],
    });
    byId(id).classList.add("empty");
  }

  /** @param {string} insert */
  replace(insert) {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert } });
  }

  /** @param {string} insert */
  append(insert) {
    if (insert) this.#view.dispatch({ changes: { from: this.#view.state.doc.length, insert } });
  }
}

// Text that can be read and copied, but not edited. CodeMirror draws only the part in view, so megabytes are cheap.

import { Compartment, EditorState } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { byId } from "../page/dom.js";
import { placeLinks } from "./places.js";
/** @import { Editor } from "./editor.js" */
/** @import { Extension } from "@codemirror/state" */

const SETTLING_FRAMES = 5;

export class Printout {
  #view;
  #links = new Compartment();

  /**
   * @param {string} id The element to fill. It has the class `empty` while there is no text.
   * @param {string} label
   * @param {Extension} more
   */
  constructor(id, label, more = []) {
    this.#view = new EditorView({
      parent: byId(id),
      extensions: [
        EditorView.scrollHandler.of(scrollPaneOnly),
        [EditorState.readOnly.of(true), this.#links.of([]), more],
        // A phone would otherwise offer its keyboard.
        EditorView.contentAttributes.of({ "aria-label": label, inputmode: "none" }),
        EditorView.updateListener.of(({ state }) => byId(id).classList.toggle("empty", state.doc.length === 0)),
      ],
    });
    byId(id).classList.add("empty");
  }

  /**
   * The start that both texts share stays in place, so that a reader who has scrolled there is not moved.
   * @param {string} raw
   */
  replace(raw) {
    const text = withVisibleControls(raw);
    const before = this.#view.state.doc.toString();
    let from = 0;
    while (from < text.length && text[from] === before[from]) from++;
    this.#view.dispatch({ changes: { from, to: before.length, insert: text.slice(from) } });
  }

  /** @param {Map<string, Editor>} editors Those that places in the text lead to, by their names. */
  linkTo(editors) {
    this.#view.dispatch({ effects: this.#links.reconfigure(placeLinks(editors)) });
  }

  /** @param {string} raw */
  append(raw) {
    if (raw) this.#view.dispatch({ changes: { from: this.#view.state.doc.length, insert: withVisibleControls(raw) } });
  }

  /**
   * Scrolls to the last place where `text` stands, if there is one.
   * @param {string} text
   */
  async reveal(text) {
    const { doc } = this.#view.state;
    const found = doc.toString().lastIndexOf(text);
    if (found < 0) return;
    // The height of text that is not drawn is an estimate. Scrolling corrects it, which may move the place again.
    for (let frame = 0; frame < SETTLING_FRAMES && this.#view.state.doc === doc; frame++) {
      this.#view.dispatch({ effects: EditorView.scrollIntoView(found) });
      await new Promise(requestAnimationFrame);
    }
  }
}

/**
 * CodeMirror would also scroll the page, which on a phone takes the editor away from under the user's fingers.
 * @param {EditorView} view
 * @param {import("@codemirror/state").SelectionRange} range
 */
function scrollPaneOnly(view, { head }) {
  if (view.hasFocus) return false;
  const { node, offset } = view.domAtPos(head, 1);
  const place = new Range();
  place.setStart(node, offset);
  view.scrollDOM.scrollTop += place.getBoundingClientRect().top - view.scrollDOM.getBoundingClientRect().top;
  return true;
}

/**
 * Writes control characters as their pictures, such as ␀. CodeMirror's own way makes an element of each, and endless
 * output of them would freeze the page.
 * @param {string} text
 */
function withVisibleControls(text) {
  const PICTURES = 0x2400;
  return text.replace(/[^\t\n\r -\uffff]/g, (control) => String.fromCharCode(PICTURES + control.charCodeAt(0)));
}

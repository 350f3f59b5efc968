// An editor for source or stack code, with the compiler's errors and warnings in place.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { Annotation, Compartment } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { byId, scrollToShow } from "../page/dom.js";
import { COLOURS, SOURCE, STACK_CODE } from "./syntax.js";
/** @import { Extension } from "@codemirror/state" */
/** @import { Mark, Position } from "./protocol.js" */

/** Sets a change that the page makes apart from one that the user makes. */
const byPage = Annotation.define();
/** The page itself takes Ctrl+Enter. Tab is left to the browser, so that the keyboard can leave the editor. */
const KEYS = [...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap, ...lintKeymap];

export class Editor {
  #language = new Compartment();
  #history = new Compartment();
  /** @type {Map<string, Mark[]>} */
  #marks = new Map();

  /**
   * @param {string} id The element to fill.
   * @param {string} label
   * @param {() => void} edited
   * @param {Extension} more
   */
  constructor(id, label, edited, more) {
    this.view = new EditorView({
      parent: byId(id),
      extensions: [
        [lintGutter(), lineNumbers(), highlightSpecialChars(), bracketMatching(), COLOURS],
        [this.#history.of(history()), indentOnInput(), keymap.of(KEYS), this.#language.of(STACK_CODE), more],
        EditorView.contentAttributes.of({ "aria-label": label }),
        EditorView.updateListener.of(({ transactions }) => {
          if (transactions.some((change) => change.docChanged && !change.annotation(byPage))) edited();
        }),
      ],
    });
  }

  get text() {
    return this.view.state.doc.toString();
  }

  /** Undo does not go back past this, since the text before belongs to another name and other arguments. */
  set text(insert) {
    this.#marks.clear();
    const changes = { from: 0, to: this.view.state.doc.length, insert };
    this.view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: true, annotations: byPage.of(true) });
    for (const extension of [[], history()]) this.view.dispatch({ effects: this.#history.reconfigure(extension) });
    this.#drawMarks();
  }

  /**
   * Puts the cursor at a place of a message, whose columns count characters from 1.
   * @param {number} line
   * @param {number} column
   */
  goTo(line, column) {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.max(1, Math.min(line, doc.lines)));
    const anchor = from + [...text].slice(0, Math.max(column - 1, 0)).join("").length;
    this.view.focus();
    this.view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
  }

  /**
   * Scrolls a place into view, unless the user is at work here. The page itself stays where it is.
   * @param {Position} position
   */
  reveal(position) {
    const { scrollDOM, hasFocus } = this.view;
    const offset = this.#offsetOf(position);
    const drawn = this.view.coordsAtPos(offset);
    const top = drawn ? drawn.top - this.view.documentTop : this.view.lineBlockAt(offset).top;
    if (!hasFocus) scrollToShow(scrollDOM, top, top + this.view.defaultLineHeight);
  }

  /** @param {boolean} isSource */
  colourAs(isSource) {
    const language = isSource ? SOURCE : STACK_CODE;
    if (this.#language.get(this.view.state) === language) return;
    this.view.dispatch({ effects: this.#language.reconfigure(language) });
  }

  /**
   * Replaces the marks that come from one origin, such as the compiler or the run.
   * @param {string} origin
   * @param {Mark[]} marks
   */
  mark(origin, marks) {
    this.#marks.set(origin, marks);
    this.#drawMarks();
  }

  #drawMarks() {
    const diagnostics = [...this.#marks.values()].flat().map(({ severity, message, help, start, end }) => ({
      severity,
      message: help ? `${message}\nhelp: ${help}` : message,
      from: this.#offsetOf(start),
      to: this.#offsetOf(end),
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  /**
   * A position beyond the text stands for its end.
   * @param {Position} position
   */
  #offsetOf({ line, column }) {
    const { doc } = this.view.state;
    return line > doc.lines ? doc.length : Math.min(doc.line(line).from + column, doc.line(line).to);
  }
}

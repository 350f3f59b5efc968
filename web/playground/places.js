// Makes links of the places in a message, such as `fac.c:4:9`.

import { Decoration, EditorView, MatchDecorator, ViewPlugin } from "@codemirror/view";
/** @import { Editor } from "./editor.js" */

/**
 * Returns an extension for the printout that holds the messages.
 * @param {Map<string, Editor>} editors By the names that the messages give them.
 */
export function placeLinks(editors) {
  const names = [...editors.keys()].map((name) => name.replace(/\W/g, "\\$&")).join("|");
  const decorator = new MatchDecorator({
    regexp: new RegExp(String.raw`(?<![\w.])(${names}):(\d+)(?::(\d+))?`, "g"),
    decoration: ([, name, line, column = "1"]) =>
      Decoration.mark({
        class: "place",
        attributes: { role: "link", tabindex: "0", "data-name": name, "data-line": line, "data-column": column },
      }),
  });
  const follow = (/** @type {Event} */ { target }) => {
    const link = target instanceof Element ? target.closest(".place") : null;
    if (!(link instanceof HTMLElement)) return false;
    const { name = "", line, column } = link.dataset;
    editors.get(name)?.goTo(Number(line), Number(column));
    return true;
  };
  return [
    ViewPlugin.define(
      (view) => ({
        marks: decorator.createDeco(view),
        update(update) {
          this.marks = decorator.updateDeco(update, this.marks);
        },
      }),
      { decorations: ({ marks }) => marks },
    ),
    EditorView.domEventHandlers({ click: follow, keydown: (event) => event.key === "Enter" && follow(event) }),
  ];
}

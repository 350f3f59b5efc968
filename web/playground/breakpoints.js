// Breakpoints in the editor's gutter. They move with their lines as the text changes.

import { RangeSet, StateEffect, StateField } from "@codemirror/state";
import { EditorView, GutterMarker, gutterLineClass, keymap, lineNumbers } from "@codemirror/view";
/** @import { EditorState } from "@codemirror/state" */

const MARKER = new (class extends GutterMarker {
  elementClass = "has-breakpoint";
})();

/** @type {import("@codemirror/state").StateEffectType<number[]>} */
const setLines = StateEffect.define();

/** @type {StateField<RangeSet<GutterMarker>>} */
const markers = StateField.define({
  create: () => RangeSet.empty,
  update(before, { changes, effects, newDoc }) {
    const moved = () => startsOf(before).map((start) => newDoc.lineAt(changes.mapPos(start, 1)).number);
    const lines = new Set(effects.find((effect) => effect.is(setLines))?.value ?? moved());
    const present = [...lines].filter((line) => line >= 1 && line <= newDoc.lines);
    return RangeSet.of(
      present.map((line) => MARKER.range(newDoc.line(line).from)),
      true,
    );
  },
  provide: (field) => gutterLineClass.from(field),
});

/** A click on a line's number, or F9, sets a breakpoint or removes it. */
export const BREAKPOINTS = [
  markers,
  lineNumbers({ domEventHandlers: { click: (view, line) => toggle(view, line.from) } }),
  keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main.head) }]),
  EditorView.editorAttributes.of({ class: "takes-breakpoints" }),
];

/** @param {EditorState} state */
export function breakpointLines(state) {
  return startsOf(state.field(markers)).map((start) => state.doc.lineAt(start).number);
}

/**
 * @param {EditorView} view
 * @param {number[]} lines
 */
export function setBreakpointLines(view, lines) {
  view.dispatch({ effects: setLines.of(lines) });
}

/** @param {RangeSet<GutterMarker>} set */
function startsOf(set) {
  const starts = [];
  for (const cursor = set.iter(); cursor.value; cursor.next()) starts.push(cursor.from);
  return starts;
}

/**
 * @param {EditorView} view
 * @param {number} position
 */
function toggle(view, position) {
  const lines = new Set(breakpointLines(view.state));
  const line = view.state.doc.lineAt(position).number;
  if (!lines.delete(line)) lines.add(line);
  setBreakpointLines(view, [...lines]);
  return true;
}

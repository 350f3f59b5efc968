// How the editors colour and indent text. Only the compiler decides what is right.

import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { c } from "@codemirror/legacy-modes/mode/clike";
import { EditorState } from "@codemirror/state";
import { Decoration, MatchDecorator, ViewPlugin } from "@codemirror/view";
import { tagHighlighter, tags } from "@lezer/highlight";

/** The classes are those of the page's listings. */
export const COLOURS = syntaxHighlighting(
  tagHighlighter([
    { tag: [tags.keyword, tags.typeName, tags.meta], class: "keyword" },
    { tag: [tags.literal, tags.atom], class: "literal" },
    { tag: tags.comment, class: "comment" },
  ]),
);

/** C, with the three words that micro-C adds. */
export const SOURCE = StreamLanguage.define({
  ...c,
  token(stream, state) {
    const style = c.token(stream, state);
    return style === "variable" && /^(print|println|null)$/.test(stream.current()) ? "keyword" : style;
  },
});

/** Each group is named after its class. The last choice skips a name, whose digits and capitals are no tokens. */
const CODE_TOKENS = new MatchDecorator({
  regexp: /(?<comment>\/\/.*)|(?<literal>-?\d+)|(?<keyword>[A-Z]{2,}\b(?!:))|\w+/g,
  decoration({ groups = {} }) {
    const name = Object.keys(groups).find((name) => groups[name]);
    return name ? Decoration.mark({ class: name }) : null;
  },
});

/**
 * Colours only the lines in view. A `StreamLanguage` would read the whole listing after each edit, and with the
 * C library that is thousands of lines.
 */
export const STACK_CODE = [
  ViewPlugin.define(
    (view) => ({
      marks: CODE_TOKENS.createDeco(view),
      update(update) {
        this.marks = CODE_TOKENS.updateDeco(update, this.marks);
      },
    }),
    { decorations: ({ marks }) => marks },
  ),
  EditorState.languageData.of(() => [{ commentTokens: { line: "//" } }]),
];

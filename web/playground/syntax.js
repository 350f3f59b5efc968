// How the editors colour and indent text. Only the compiler decides what is right.

import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { c } from "@codemirror/legacy-modes/mode/clike";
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

export const STACK_CODE = StreamLanguage.define({
  token(stream) {
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^-?\d+/)) return "number";
    if (stream.match(/^[A-Z]{2,}\b(?!:)/)) return "keyword";
    if (!stream.match(/^\w+/)) stream.next();
    return null;
  },
  languageData: { commentTokens: { line: "//" } },
});

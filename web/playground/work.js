// All that the user has written and chosen, which is what an example, a link or a file puts in place.

/** @import { Job } from "./protocol.js" */

/** The playground takes no file or link with more than this in it. */
export const MAX_BYTES = 4 << 20;

export const EMPTY_WORK = {
  name: "program.c",
  text: "",
  language: "",
  optimise: false,
  arguments: "",
  input: "",
  /** What the student's own compiler made of `text`. */
  code: "",
};

/** @typedef {typeof EMPTY_WORK} Work */

/**
 * @param {Work} work
 * @returns {Job}
 */
export function jobOf({ name, text, language, optimise, arguments: line, input }) {
  return { program: { name: name || EMPTY_WORK.name, text }, language, optimise, arguments: splitWords(line), input };
}

/**
 * Splits at blanks, except inside quotes, as a shell does.
 * @param {string} line
 */
function splitWords(line) {
  const words = line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

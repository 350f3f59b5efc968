// All that the user has written and chosen, which is what an example, a link or a file puts in place.

/** @import { Job } from "./protocol.js" */

/** The playground takes no file or link with more than this in it. */
export const MAX_BYTES = 4 << 20;

/** What messages call the code of the student's compiler. */
export const CODE_NAME = "your code";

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
 * Reads what a link or a draft holds. A field that is missing or odd is left empty.
 * @param {any} found
 * @returns {Work}
 */
export function workFrom(found) {
  if (typeof found?.text !== "string") throw new TypeError("it holds no program");
  const fields = Object.entries(EMPTY_WORK).map(([name, empty]) => {
    return [name, typeof found[name] === typeof empty ? found[name] : empty];
  });
  return Object.fromEntries(fields);
}

/**
 * Returns a file's name without its ending.
 * @param {string} name
 */
export function stemOf(name) {
  return name.replace(/(?<=.)\.[^.]*$/, "");
}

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

// Finds the part of an array or structure that a word belongs to.

/** @import { Type } from "./data.js" */

/** A longer way down to a word is cut short. */
const DEEPEST = 16;

/**
 * Returns the way to the word at `offset` in an object, such as `[2].next`, and the type at its end.
 * The way ends early at a part that starts there and takes `words` words.
 * @param {Type[]} types
 * @param {Type} whole
 * @param {number} offset
 * @param {number} [words]
 */
export function partAt(types, whole, offset, words) {
  let [type, path] = [whole, ""];
  for (let level = 0; level < DEEPEST && !(offset === 0 && type.words === words); level++) {
    // A flexible array has no size, and takes whatever follows it.
    const member = type.members?.find(
      ([, start, inner]) => start <= offset && offset < start + (types[inner].words || Infinity),
    );
    if (member) {
      const [name, start, inner] = member;
      [type, path, offset] = [types[inner], name ? `${path}.${name}` : path, offset - start];
    } else if (type.element !== undefined) {
      type = types[type.element];
      const size = Math.max(type.words, 1);
      [path, offset] = [`${path}[${Math.floor(offset / size)}]`, offset % size];
    } else break;
  }
  return { path, type };
}

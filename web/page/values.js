// Writes words as C would write the values that they stand for.

/** @import { Type } from "./data.js" */
/** @import { Replay } from "./replay.js" */

/** @type {Record<number, string>} What follows the backslash, for the characters that C writes with one. */
const ESCAPES = { 0: "0", 7: "a", 8: "b", 9: "t", 10: "n", 11: "v", 12: "f", 13: "r", 92: "\\" };
const WORD_BITS = 32;
/** A longer string is cut short. */
const SHOWN_CHARACTERS = 40;

/**
 * Returns the value of a word of some type. A character or a named constant stands before its number.
 * @param {Partial<Type>} type
 * @param {number} word
 */
export function valueText({ bits = WORD_BITS, isSigned = true, isCharacter, names }, word) {
  const unused = WORD_BITS - bits;
  const value = isSigned ? (word << unused) >> unused : (word << unused) >>> unused;
  const name = isCharacter ? characterText(value) : names?.find(([constant]) => constant === word)?.[1];
  return name ? `${name} ${value}` : `${value}`;
}

/** @param {number} word */
export function hexadecimal(word) {
  return `0x${(word >>> 0).toString(16).padStart(WORD_BITS / 4, "0")}`;
}

/**
 * Tells whether an array of this type, or a pointer to it, is taken for text. The `signed` and `unsigned` kinds of
 * `char` mostly hold small numbers.
 * @param {Type} type
 */
export function isText(type) {
  return type.isCharacter === true && type.name === "char";
}

/**
 * Returns the string at `start` in quotes. Dots follow if no zero closes it before `end` or an unset word,
 * or if it is long. Returns null if even the first word has no value.
 * @param {Replay} replay
 * @param {number} start
 * @param {number} end
 */
export function stringText(replay, start, end) {
  const bytes = [];
  let isClosed = false;
  for (let address = start; address < end && !isClosed; address++) {
    const word = replay.isUnset(address) ? null : replay.word(address);
    if (word === null || (word !== 0 && bytes.length === SHOWN_CHARACTERS)) break;
    isClosed = word === 0;
    if (!isClosed) bytes.push(word);
  }
  if (bytes.length === 0 && !isClosed) return null;
  const text = new TextDecoder().decode(Uint8Array.from(bytes), { stream: !isClosed });
  return `"${[...text].map((character) => escaped(character, '"')).join("")}"${isClosed ? "" : "…"}`;
}

/**
 * Returns a character of ASCII in quotes, unless it is a control code that C has no letter for.
 * @param {number} code
 */
function characterText(code) {
  return code in ESCAPES || (32 <= code && code < 127) ? `'${escaped(String.fromCharCode(code), "'")}'` : null;
}

/**
 * @param {string} character
 * @param {string} quote
 */
function escaped(character, quote) {
  const code = character.charCodeAt(0);
  if (code in ESCAPES || character === quote) return `\\${ESCAPES[code] ?? quote}`;
  return code < 32 || code === 127 ? `\\${code.toString(8).padStart(3, "0")}` : character;
}

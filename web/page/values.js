// Writes bits as C would write the values that they stand for.

import { range } from "./folds.js";
/** @import { Type } from "./data.js" */
/** @import { Replay, Span } from "./replay.js" */

/** @type {Record<number, string>} What follows the backslash, for the characters that C writes with one. */
const ESCAPES = { 0: "0", 7: "a", 8: "b", 9: "t", 10: "n", 11: "v", 12: "f", 13: "r", 92: "\\" };
const WORD_BITS = 32;
/** So many digits tell any two values of `float` apart. */
const FLOAT_DIGITS = 9;
/** A longer string is cut short. */
const SHOWN_CHARACTERS = 40;

/**
 * Returns the value of some type that has these bits. A character or a named constant stands before its number.
 * @param {Partial<Type>} type
 * @param {bigint} bits
 */
export function valueText({ bits: width = WORD_BITS, isSigned = true, isCharacter, names, isFloating, bytes }, bits) {
  if (isFloating) return floatText(bits, bytes === 4);
  const value = isSigned ? BigInt.asIntN(width, bits) : BigInt.asUintN(width, bits);
  const word = Number(BigInt.asIntN(WORD_BITS, value));
  const name = isCharacter ? characterText(word) : names?.find(([constant]) => constant === word)?.[1];
  return name ? `${name} ${value}` : `${value}`;
}

/**
 * Writes the fewest digits that tell the number from its neighbours.
 * @param {bigint} bits
 * @param {boolean} isSingle
 */
function floatText(bits, isSingle) {
  const view = new DataView(new ArrayBuffer(8));
  view.setBigUint64(0, bits, true);
  const exact = isSingle ? view.getFloat32(0, true) : view.getFloat64(0, true);
  if (Number.isNaN(exact)) return "nan";
  const sign = exact < 0 || Object.is(exact, -0) ? "-" : "";
  if (!Number.isFinite(exact)) return `${sign}inf`;
  const rounded = isSingle ? range(1, FLOAT_DIGITS + 1).map((digits) => Number(exact.toPrecision(digits))) : [];
  const text = `${Math.abs(rounded.find((number) => Math.fround(number) === exact) ?? exact)}`;
  return `${sign}${text}${/[.e]/.test(text) ? "" : ".0"}`;
}

/**
 * Returns bytes in hexadecimal, in the order in which they lie. Dots stand for one that is not set.
 * @param {Replay} replay
 * @param {Span} span
 */
export function bytesText(replay, { start, end }) {
  const bytes = range(start, end).map((pointer) => replay.read({ start: pointer, end: pointer + 1 }));
  return bytes.map(({ bits, unset }) => (unset === 0xffn ? "··" : bits?.toString(16).padStart(2, "0"))).join(" ");
}

/**
 * Returns the string at the start of `span` in quotes. Dots follow if no zero closes it before the end or an unset
 * character, or if it is long. Returns null if even the first character has no value.
 * @param {Replay} replay
 * @param {Span} span
 * @param {number} [size] That of a character, in bytes.
 */
export function stringText(replay, { start, end }, size = 1) {
  const bytes = [];
  let isClosed = false;
  for (let pointer = start; pointer < end && !isClosed; pointer += size) {
    const { bits, unset } = replay.read({ start: pointer, end: pointer + size });
    if (bits === null || unset !== 0n || (bits !== 0n && bytes.length === SHOWN_CHARACTERS)) break;
    isClosed = bits === 0n;
    if (!isClosed) bytes.push(Number(bits));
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

// Takes arrays and structures apart.

import { overlap } from "./replay.js";
/** @import { BitField, Type } from "./data.js" */
/** @import { Span } from "./replay.js" */

/** @typedef {Span & {name: string, type: Type, bitField?: BitField}} Piece A value, or a part of one, in the memory. */

/** A longer way down to a value is cut short. */
const DEEPEST = 16;
/** Unions within unions can give a byte any number of meanings. */
const MOST_LEAVES = 32;

/**
 * Tells whether an array of this type, or a pointer to it, is taken for text. The `signed` and `unsigned` kinds of
 * `char` mostly hold small numbers.
 * @param {Type} type
 */
export function isText(type) {
  return type.isCharacter === true && type.name === "char";
}

/**
 * Returns the members of a structure or union, each under its own name.
 * @param {Type[]} types
 * @param {Piece} whole
 * @returns {Piece[]}
 */
export function membersOf(types, whole) {
  return (whole.type.members ?? []).flatMap(([name, offset, id, bitField]) => {
    const [type, start] = [types[id], whole.start + offset];
    // A flexible array has no size, and takes whatever follows it.
    if (!bitField) return { name, type, start, end: type.bytes ? start + type.bytes : Math.max(start, whole.end) };
    const [shift, width] = bitField;
    const span = { start: start + (shift >> 3), end: start + Math.ceil((shift + width) / 8) };
    return name ? { name, type, ...span, bitField: /** @type {BitField} */ ([shift & 7, width]) } : [];
  });
}

/**
 * Returns an element of an array, named by its index.
 * @param {Type[]} types
 * @param {Piece} array
 * @param {number} index
 * @returns {Piece}
 */
export function elementOf(types, array, index) {
  const type = types[array.type.element ?? 0];
  const start = array.start + index * type.bytes;
  return { name: `[${index}]`, type, start, end: start + type.bytes };
}

/**
 * Returns the members or elements that overlap `span`, each named by the whole way to it.
 * @param {Type[]} types
 * @param {Piece} whole
 * @param {Span} span
 */
function partsIn(types, whole, span) {
  if (whole.type.element === undefined) {
    const members = membersOf(types, whole).filter((member) => overlap(member, span));
    return members.map((member) => ({ ...member, name: member.name ? `${whole.name}.${member.name}` : whole.name }));
  }
  const size = types[whole.type.element].bytes;
  const parts = [];
  const [first, end] = [Math.max(span.start, whole.start), Math.min(span.end, whole.end)].map((at) => at - whole.start);
  for (let index = Math.floor(first / size); size > 0 && index * size < end; index++) {
    const element = elementOf(types, whole, index);
    parts.push({ ...element, name: whole.name + element.name });
  }
  return parts;
}

/**
 * Returns the innermost part that holds the byte at `pointer`. The way ends early at a part that `isEnough`.
 * @param {Type[]} types
 * @param {Piece} whole
 * @param {number} pointer
 * @param {(part: Piece) => boolean} [isEnough]
 */
export function partAt(types, whole, pointer, isEnough) {
  let part = whole;
  for (let level = 0; level < DEEPEST && !isEnough?.(part); level++) {
    const [inner] = partsIn(types, part, { start: pointer, end: pointer + 1 });
    if (!inner) break;
    part = inner;
  }
  return part;
}

/**
 * Returns the numbers, pointers and strings that overlap a few bytes. The characters of a string that `isOpen` follow it.
 * @param {Type[]} types
 * @param {Piece} whole
 * @param {Span} span
 * @param {(text: Piece) => boolean} isOpen
 */
export function leavesIn(types, whole, span, isOpen) {
  /** @type {Piece[]} */
  const leaves = [];
  const visit = (/** @type {Piece} */ part, /** @type {number} */ level) => {
    if (leaves.length === MOST_LEAVES || level > DEEPEST) return;
    const { element, members } = part.type;
    const isString = element !== undefined && isText(types[element]);
    if (isString || (element === undefined && !members)) leaves.push(part);
    if (!isString || isOpen(part)) for (const inner of partsIn(types, part, span)) visit(inner, level + 1);
  };
  if (overlap(whole, span)) visit(whole, 0);
  return leaves;
}

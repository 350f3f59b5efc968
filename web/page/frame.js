// Says what the declarations make of the words of one call: its return address and saved `bp`, variables and temporaries.

import { WORD_BYTES, addressOf, spanOfWord } from "./replay.js";
import { leavesIn, partAt } from "./types.js";
/** @import { BitField, Type, Variable } from "./data.js" */
/** @import { Program } from "./program.js" */
/** @import { Call, Span } from "./replay.js" */
/** @import { Piece } from "./types.js" */

/**
 * @typedef {object} Role
 * @property {"link" | "variable" | "element" | "temporary" | "free"} kind
 * @property {string} name
 * @property {Type} [type]
 * @property {BitField} [bitField]
 * @property {boolean} [isAddress] It is an address of the machine's own, which has no type in the source.
 * @property {Type} [whole] The array that such an address stands for.
 *
 * @typedef {Role & Span} Meaning What some bytes are.
 */

export class Frame {
  /**
   * @param {Call} call
   * @param {number} end The address after its last word.
   * @param {Program} program
   */
  constructor(call, end, program) {
    this.call = call;
    this.start = startOf(call);
    this.end = end;
    this.variables = program.variablesAt(call.pc);
    this.program = program;
  }

  /**
   * Returns the value that holds a byte.
   * @param {number} pointer
   * @param {(part: Piece) => boolean} [isEnough] Picks an array or structure in place of its parts.
   * @returns {Meaning}
   */
  meaning(pointer, isEnough) {
    const address = addressOf(pointer);
    const [offset, word] = [address - this.call.bp, spanOfWord(address)];
    if (offset === -2) return { ...word, kind: "link", name: "return address" };
    if (offset === -1) return { ...word, kind: "link", name: "saved bp", isAddress: true };
    const variable = this.variableAt(address);
    if (!variable) {
      // Unnamed words at the top level may last for ever.
      const name = this.program.isCompiled ? "temporary" : `bp+${offset}`;
      return { ...word, kind: "temporary", name: this.call.depth > 0 ? name : "" };
    }
    const { types, isC } = this.program;
    const whole = this.pieceOf(variable);
    if (isC) return withKind(partAt(types, whole, pointer, isEnough), whole);
    // Each value of micro-C is a word.
    const { name, type } = whole;
    if (!variable.hasPointerWord) return { ...word, kind: "variable", name, type };
    if (offset === lastWordOf(variable)) return { ...word, kind: "variable", name, isAddress: true, whole: type };
    return { ...word, kind: "element", name: `${name}[${offset - variable.offset}]`, type: types[type.element ?? 0] };
  }

  /**
   * Returns all the values that have a byte in a word.
   * @param {number} address
   * @param {(text: Piece) => boolean} isOpen Tells whether a string shows its characters.
   * @returns {Meaning[]}
   */
  meanings(address, isOpen) {
    const [variable, word] = [this.variableAt(address), spanOfWord(address)];
    if (!variable || !this.program.isC) return [this.meaning(word.start)];
    const whole = this.pieceOf(variable);
    const leaves = leavesIn(this.program.types, whole, word, isOpen).map((leaf) => withKind(leaf, whole));
    return leaves.length > 0 ? leaves : [{ ...word, kind: "temporary", name: "padding" }];
  }

  /** @param {number} address */
  variableAt(address) {
    const offset = address - this.call.bp;
    const variable = this.variables.findLast((candidate) => candidate.offset <= offset);
    return variable && offset <= lastWordOf(variable) ? variable : null;
  }

  /**
   * Returns the bytes of a variable, without its pointer word.
   * @param {Variable} variable
   * @returns {Piece}
   */
  pieceOf({ name, offset, words, hasPointerWord, isLiteral, type: id }) {
    const [type, start] = [this.program.types[id], WORD_BYTES * (this.call.bp + offset)];
    const bytes = (this.program.isC && type.bytes) || WORD_BYTES * (words - Number(hasPointerWord));
    return { name: isLiteral ? "literal" : name, type, start, end: start + bytes };
  }
}

/**
 * @param {Piece} part
 * @param {Piece} whole
 * @returns {Meaning}
 */
function withKind(part, whole) {
  return { ...part, kind: part === whole ? "variable" : "element" };
}

/**
 * Returns the address of a call's first word.
 * @param {Call} call
 */
export function startOf({ depth, bp }) {
  return depth === 0 ? 0 : bp - 2;
}

/** @param {Variable} variable */
export function lastWordOf({ offset, words }) {
  return offset + words - 1;
}

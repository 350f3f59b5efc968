// Says what each word of the memory means at one step: its name, its type, its value, and where it points.

import { Heap } from "./heap.js";
import { partAt } from "./types.js";
import { hexadecimal, isText, stringText, valueText } from "./values.js";
/** @import { Type, Variable } from "./data.js" */
/** @import { Program } from "./program.js" */
/** @import { Block, Call, Replay } from "./replay.js" */

/**
 * @typedef {object} Meaning
 * @property {"link" | "variable" | "element" | "temporary" | "free"} kind
 * @property {string} name
 * @property {Type} [type]
 * @property {boolean} [isPointer] The word is a pointer of the machine's own, which has no type in the source.
 * @property {Type} [whole] The array or structure that such a pointer stands for.
 *
 * @typedef {object} Content
 * @property {number} address
 * @property {number | null} value
 * @property {string} text The value, written as its type asks.
 * @property {string} note
 * @property {boolean} isUnset
 * @property {number | null} target The address that an arrow leads to.
 * @property {Block | null} block The block that the word points into.
 * @property {boolean} isDangling It points to a freed block, or to a variable that has been popped.
 *
 * @typedef {Meaning & Content} Word
 */

/** The words of one call: its return address and saved `bp`, variables and temporaries. */
export class Frame {
  /**
   * @param {Call} call
   * @param {number} end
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
   * @param {number} address
   * @param {number} [words] Names the part of this size that starts there, if there is one.
   * @returns {Meaning}
   */
  meaning(address, words) {
    const offset = address - this.call.bp;
    if (offset === -2) return { kind: "link", name: "return address" };
    if (offset === -1) return { kind: "link", name: "saved bp", isPointer: true };
    const variable = this.variableAt(address);
    if (!variable) {
      // Unnamed words at the top level may last for ever, as string literals do.
      const name = this.program.isCompiled ? "temporary" : `bp+${offset}`;
      return { kind: "temporary", name: this.call.depth > 0 ? name : "" };
    }
    const { name, elements } = variable;
    const whole = this.program.types[variable.type];
    if (elements === null) return { kind: "variable", name, type: whole };
    if (offset === wordOf(variable)) return { kind: "variable", name, isPointer: true, whole };
    const { path, type } = partAt(this.program.types, whole, offset - variable.offset, words);
    return { kind: "element", name: name + path, type };
  }

  /** @param {number} address */
  variableAt(address) {
    const offset = address - this.call.bp;
    const variable = this.variables.findLast((candidate) => candidate.offset <= offset);
    return variable && offset <= wordOf(variable) ? variable : null;
  }
}

export class Memory {
  #program;
  #replay;
  #showsWords;
  /** @type {Map<number, Frame>} The frames that have been needed, by their index in `calls`. */
  #frames = new Map();

  /**
   * @param {Program} program
   * @param {Replay} replay
   * @param {boolean} showsWords Values are written as the machine has them, whatever their types.
   */
  constructor(program, replay, showsWords) {
    this.#program = program;
    this.#replay = replay;
    this.#showsWords = showsWords;
    this.calls = replay.calls();
    /** The first address above the stack. */
    this.top = Math.max(0, Math.min(replay.sp + 1, replay.run.memoryWords));
    this.heap = new Heap(program, replay, (address) => this.declared(address).type);
  }

  /**
   * @param {number} address
   * @param {Meaning} [meaning] A word of a union has several.
   * @returns {Word}
   */
  word(address, meaning = this.#meaning(address)) {
    const value = this.#replay.word(address);
    const isUnset = address < this.top && this.#replay.isUnset(address);
    const word = { ...meaning, address, value, isUnset, text: `${value}`, note: "" };
    const plain = { ...word, target: null, block: null, isDangling: false };
    if (isUnset) return { ...plain, note: "unset" };
    if (value === null) return { ...plain, text: "?", note: "not recorded" };
    const pointer = this.#pointer(address, value, meaning);
    if (pointer) return { ...plain, ...pointer };
    if (this.#showsWords && meaning.kind !== "link") return { ...plain, note: hexadecimal(value) };
    const isPrinted = address === this.#replay.sp && this.#program.mnemonic(this.#replay.pc) === "PRINTC";
    return { ...plain, text: valueText(isPrinted ? { isCharacter: true } : (meaning.type ?? {}), value) };
  }

  /**
   * Returns what the declarations say about a word.
   * @param {number} address
   * @param {number} [words]
   * @returns {Meaning}
   */
  declared(address, words) {
    if (address >= this.top) return { kind: "free", name: "" };
    const index = this.indexAt(address);
    return this.isWhole(index) ? this.frame(index).meaning(address, words) : { kind: "temporary", name: "" };
  }

  /**
   * Returns the index in `calls` of the frame that holds a word.
   * @param {number} address
   */
  indexAt(address) {
    let [low, high] = [0, this.calls.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (startOf(this.calls[middle]) <= address) low = middle;
      else high = middle;
    }
    return low;
  }

  /**
   * Tells whether the recording has the frame's callee, without which its end is unknown.
   * @param {number} index
   */
  isWhole(index) {
    const callee = this.calls[index + 1];
    return !callee || callee.depth === this.calls[index].depth + 1;
  }

  /** @param {number} index */
  frame(index) {
    const callee = this.calls[index + 1];
    const end = callee ? Math.min(startOf(callee), this.top) : this.top;
    const frame = this.#frames.get(index) ?? new Frame(this.calls[index], end, this.#program);
    this.#frames.set(index, frame);
    return frame;
  }

  /**
   * @param {number} address
   * @param {number} [words]
   * @returns {Meaning}
   */
  #meaning(address, words) {
    const block = this.heap.blockAt(address);
    if (!block) return this.declared(address, words);
    const { path, type } = this.heap.partAt(block, address, words);
    return { kind: "element", name: `#${block.serial}${path}`, type };
  }

  /**
   * Says where a word points, if it is a pointer.
   * @param {number} address
   * @param {number} value
   * @param {Meaning} meaning
   * @returns {Partial<Content> | null}
   */
  #pointer(address, value, { kind, type, isPointer, whole }) {
    const { types, nullPointer } = this.#program;
    const pointee = type?.to === undefined ? null : types[type.to];
    const block = kind === "free" ? null : this.heap.blockBehind(address);
    if (block) return this.#pointerInto(block, value, pointee);
    if (!isPointer && !pointee && address !== this.#addressOperand()) return null;
    if (pointee && value === nullPointer) return { note: "null" };
    if (pointee?.functions) {
      const name = pointee.functions.find(([number]) => number === value)?.[1];
      return { note: name ? `→ ${name}()` : "" };
    }
    if (value < 0 || value >= this.#replay.run.memoryWords) return {};
    if (pointee && value >= this.top) return { target: value, note: "→ above sp", isDangling: true };
    const found = this.#meaning(value, pointee?.members && pointee.words);
    if (kind === "link" || (found.kind !== "variable" && found.kind !== "element")) return { target: value };
    const element = whole?.element === undefined ? pointee : types[whole.element];
    const text = element && isText(element) && found.kind === "element" ? this.#stringAt(value) : null;
    if (!text) return { target: value, note: `→ ${found.name}` };
    // The text says all there is to see of a literal, and of an array in the line above.
    if (whole || this.#isLiteral(value)) return { target: whole ? value : null, note: `→ ${text}` };
    return { target: value, note: `→ ${found.name} ${text}` };
  }

  /**
   * @param {Block} block
   * @param {number} value
   * @param {Type | null} pointee
   */
  #pointerInto(block, value, pointee) {
    const name = `→ #${block.serial}`;
    if (block.isFreed) return { block, target: value, note: `${name} freed`, isDangling: true };
    if (value < block.start || (value >= block.end && value > block.start)) {
      return { block, target: value, note: `${name} ${value === block.end ? "end" : "outside"}` };
    }
    const path = value === block.start ? "" : this.heap.partAt(block, value, pointee?.words).path;
    const text = pointee && isText(pointee) ? stringText(this.#replay, value, block.end) : null;
    return { block, target: value, note: `${name}${path}${text ? ` ${text}` : ""}` };
  }

  /** @param {number} address A word of an array. */
  #stringAt(address) {
    const frame = this.frame(this.indexAt(address));
    const variable = frame.variableAt(address);
    return variable && stringText(this.#replay, address, frame.call.bp + wordOf(variable));
  }

  /** @param {number} address */
  #isLiteral(address) {
    const variable = this.frame(0).variableAt(address);
    return variable !== null && this.#program.holdsLiterals(variable);
  }

  /** Returns the word that the next instruction uses as an address, if it is an `LDI` or `STI`. */
  #addressOperand() {
    const { pc, sp } = this.#replay;
    return { LDI: sp, STI: sp - 1 }[this.#program.mnemonic(pc)];
  }
}

/** @param {Call} call */
function startOf({ depth, bp }) {
  return depth === 0 ? 0 : bp - 2;
}

/**
 * Returns the offset of the word that the variable's name stands for.
 * @param {Variable} variable
 */
export function wordOf({ offset, elements }) {
  return offset + (elements ?? 0);
}

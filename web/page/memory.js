// Says what the memory holds at one step: each value with its name and its type, and where it points.

import { Frame, startOf } from "./frame.js";
import { Heap } from "./heap.js";
import { WORD_BYTES, addressOf, spanOfWord } from "./replay.js";
import { isText } from "./types.js";
import { bytesText, stringText, valueText } from "./values.js";
/** @import { Type } from "./data.js" */
/** @import { Unfolded } from "./folds.js" */
/** @import { Meaning } from "./frame.js" */
/** @import { Program } from "./program.js" */
/** @import { Block, Replay, Span } from "./replay.js" */
/** @import { Piece } from "./types.js" */

/**
 * @typedef {object} Content
 * @property {string} text The value, written as its type asks.
 * @property {string} note
 * @property {boolean} isUnset
 * @property {boolean} isString It is an array of characters, and the note has their text.
 * @property {number | null} target The byte that an arrow leads to.
 * @property {Block | null} block The block that the value points into.
 * @property {boolean} isDangling It points to a freed block, or to a variable that has been popped.
 *
 * @typedef {Meaning & Content} Cell What one row of a pane shows.
 */

/** @type {Content} */
const NO_CONTENT = {
  text: "",
  note: "",
  isUnset: false,
  isString: false,
  target: null,
  block: null,
  isDangling: false,
};

export class Memory {
  #program;
  #replay;
  #unfolded;
  /** @type {Map<number, Frame>} The frames that have been needed, by their index in `calls`. */
  #frames = new Map();

  /**
   * @param {Program} program
   * @param {Replay} replay
   * @param {Unfolded} unfolded
   */
  constructor(program, replay, unfolded) {
    this.#program = program;
    this.#replay = replay;
    this.#unfolded = unfolded;
    this.calls = replay.calls();
    /** The first address above the stack. */
    this.top = Math.max(0, Math.min(replay.sp + 1, replay.run.memoryWords));
    this.heap = new Heap(program, replay, (pointer) => this.declared(pointer).type);
  }

  /**
   * Returns the rows for a word of the stack: the word itself, or the values that have a byte in it.
   * @param {number} address
   */
  cellsAt(address) {
    const [word, index] = [spanOfWord(address), this.indexAt(address)];
    if (this.#unfolded.showsWords) return [this.word(address)];
    if (address >= this.top || !this.isWhole(index)) return [this.cell(this.declared(word.start))];
    return this.frame(index)
      .meanings(address, (text) => this.isOpen(text))
      .map((meaning) => this.cell(meaning));
  }

  /**
   * Returns a word as the machine has it, under the name of the value at its first byte.
   * @param {number} address
   * @returns {Cell}
   */
  word(address) {
    const span = spanOfWord(address);
    const meaning = this.#meaning(span.start);
    const type = meaning.type?.to !== undefined && meaning.start === span.start ? meaning.type : undefined;
    const cell = this.cell({ ...meaning, ...span, type, bitField: undefined });
    const showsBytes = cell.kind !== "link" && cell.target === null && this.#replay.word(address) !== null;
    return showsBytes ? { ...cell, note: bytesText(this.#replay, span) } : cell;
  }

  /**
   * @param {Meaning} meaning
   * @returns {Cell}
   */
  cell(meaning) {
    const plain = { ...meaning, ...NO_CONTENT };
    const { start, type, bitField } = meaning;
    if (type?.element !== undefined) {
      const text = stringText(this.#replay, meaning);
      return { ...plain, isString: true, isUnset: text === null, note: text ?? "unset" };
    }
    const found = this.#replay.read(meaning);
    if (found.bits === null) return { ...plain, text: "?", note: "not recorded" };
    const [bits, unset] = [found.bits, found.unset].map((all) =>
      bitField ? BigInt.asUintN(bitField[1], all >> BigInt(bitField[0])) : all,
    );
    const isOperand = start === WORD_BYTES * this.#replay.sp;
    const isPrinted = isOperand && this.#program.mnemonic(this.#replay.pc) === "PRINTC";
    const shown = bitField ? { ...type, bits: bitField[1], isCharacter: false } : (type ?? {});
    const text = valueText(isPrinted ? { isCharacter: true } : shown, bits);
    if (unset !== 0n && addressOf(start) < this.top) return { ...plain, text, isUnset: true, note: "unset" };
    return { ...plain, text, ...this.#pointer(meaning, Number(BigInt.asIntN(32, bits))) };
  }

  /**
   * Tells whether a string shows its characters.
   * @param {Span} text
   */
  isOpen({ start }) {
    return this.#unfolded.strings.has(start);
  }

  /**
   * Returns what the declarations say about a byte.
   * @param {number} pointer
   * @param {(part: Piece) => boolean} [isEnough]
   * @returns {Meaning}
   */
  declared(pointer, isEnough) {
    const address = addressOf(pointer);
    const [index, nameless] = [this.indexAt(address), { ...spanOfWord(address), name: "" }];
    if (address >= this.top) return { ...nameless, kind: "free" };
    return this.isWhole(index) ? this.frame(index).meaning(pointer, isEnough) : { ...nameless, kind: "temporary" };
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
   * @param {number} pointer
   * @param {(part: Piece) => boolean} [isEnough]
   * @returns {Meaning}
   */
  #meaning(pointer, isEnough) {
    const block = this.heap.blockAt(pointer);
    if (!block) return this.declared(pointer, isEnough);
    const part = this.heap.partAt(block, pointer, isEnough);
    return { ...part, kind: "element", name: `#${block.serial}${part.name}` };
  }

  /**
   * Says where a value points, if it does.
   * @param {Meaning} meaning
   * @param {number} value
   * @returns {Partial<Content>}
   */
  #pointer({ start, end, kind, type, isAddress, whole }, value) {
    const { types, nullPointer, isC } = this.#program;
    const pointee = type?.to === undefined ? null : types[type.to];
    const isWord = start % WORD_BYTES === 0 && end === start + WORD_BYTES;
    const block = kind !== "free" && isWord ? this.heap.blockBehind(addressOf(start)) : null;
    if (block) return this.#pointerInto(block, value, pointee);
    const unit = isAddress || (pointee && !isC) ? WORD_BYTES : pointee ? 1 : this.#unitOfOperand(start);
    if (!unit) return {};
    if (pointee && value === nullPointer) return { note: "null" };
    if (pointee?.isFunction)
      return { note: this.#program.names.has(value) ? `→ ${this.#program.names.get(value)}()` : "" };
    const target = value * unit;
    if (target < 0 || addressOf(target) >= this.#replay.run.memoryWords) return {};
    if (pointee && addressOf(target) >= this.top) return { target, note: "→ above sp", isDangling: true };
    const found = this.#meaning(target, isOfType(pointee, target));
    if (kind === "link" || (found.kind !== "variable" && found.kind !== "element")) return { target };
    const element = whole?.element === undefined ? pointee : types[whole.element];
    const frame = this.frame(this.indexAt(addressOf(target)));
    const variable = frame.variableAt(addressOf(target));
    const rest = { start: target, end: variable ? frame.pieceOf(variable).end : target };
    const isString = element && isText(element) && found.kind === "element";
    const text = isString ? stringText(this.#replay, rest, unit) : null;
    if (!text) return { target, note: `→ ${found.name}` };
    // The text says all there is to see of a literal, and of an array in the line above.
    if (whole || variable?.isLiteral) return { target: whole ? target : null, note: `→ ${text}` };
    return { target, note: `→ ${found.name} ${text}` };
  }

  /**
   * @param {Block} block
   * @param {number} target
   * @param {Type | null} pointee
   */
  #pointerInto(block, target, pointee) {
    const name = `→ #${block.serial}`;
    if (block.isFreed)
      return { block, target, note: `${name} ${block.isStacked ? "gone" : "freed"}`, isDangling: true };
    if (target < block.start || (target >= block.end && target > block.start)) {
      return { block, target, note: `${name} ${target === block.end ? "end" : "outside"}` };
    }
    const path = target === block.start ? "" : this.heap.partAt(block, target, isOfType(pointee, target)).name;
    const text = pointee && isText(pointee) ? stringText(this.#replay, { start: target, end: block.end }) : null;
    return { block, target, note: `${name}${path}${text ? ` ${text}` : ""}` };
  }

  /**
   * If the next instruction loads or stores through the word at `pointer`, returns the size of what that word counts.
   * @param {number} pointer
   */
  #unitOfOperand(pointer) {
    const { pc, sp } = this.#replay;
    const [mnemonic, width] = this.#program.instructions.get(pc)?.text.split(" ") ?? [];
    const below = { LDI: 0, STI: 1, LDP: 0, STP: width === "i64" ? 2 : 1 }[mnemonic];
    if (below === undefined || pointer !== WORD_BYTES * (sp - below)) return null;
    return mnemonic.endsWith("P") ? 1 : WORD_BYTES;
  }
}

/**
 * Returns a test for the array or structure that a pointer to `pointee` means.
 * @param {Type | null} pointee
 * @param {number} target
 */
function isOfType(pointee, target) {
  return (/** @type {Piece} */ { start, type }) => start === target && type.name === pointee?.name;
}

// Works out what the stack pane shows at a step: which frames and words, and what each word means.
// However large the stack is, the result is small. The rest is folded.

import { partAt } from "./types.js";
/** @import { Variable } from "./data.js" */
/** @import { Library } from "./library.js" */
/** @import { Program } from "./program.js" */
/** @import { Call, Replay } from "./replay.js" */

/**
 * @typedef {object} Meaning
 * @property {"link" | "variable" | "element" | "temporary" | "free"} kind
 * @property {string} name
 * @property {boolean} [isPointer]
 * @property {boolean} [isCharacter]
 * @property {number} [to] The type that it points to, if the pointer is one that the program sets.
 * @property {boolean} [isStorage] The word belongs to an array of the library, such as the heap.
 *
 * @typedef {Meaning & {address: number, value: number | null, isUnset: boolean, target: number | null, note: string}} Word
 * @typedef {{start: number, end: number, callee?: string}} Fold The words or depths from `start` up to `end`.
 *   If they are all calls of the library, `callee` names the first.
 * @typedef {{start: number, end: number, type: number}} Block A structure or a string on the heap.
 * @typedef {{title: string, line: number, kind: string, rows: (Word | Fold)[]}} Box
 *
 * @typedef {object} Unfolded What the reader has asked to see.
 * @property {Set<number>} words
 * @property {Set<number>} depths
 * @property {number | null} cursor The address of the word that was chosen last.
 */

/** A run of things is shown whole if it is this short, and otherwise by this many at each end. */
const WORDS = { whole: 12, first: 3, last: 3 };
const TEMPORARIES = { whole: 16, first: 3, last: 10 };
const VARIABLES = { whole: 48, first: 16, last: 24 };
const FRAMES = { whole: 12, first: 3, last: 5 };
/** How many words above `sp` are shown. Popping clears nothing, so they hold leftovers. */
const LEFTOVERS = 2;
/** How many structures on the heap are found by following pointers. */
const BLOCKS = 12;
/** How many characters of a string on the heap are taken for characters. */
const STRING_WORDS = 64;

/** The words of one call: its return address and saved `bp`, variables and temporaries. */
class Frame {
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
    const variable = this.variables.findLast((candidate) => candidate.offset <= offset);
    if (!variable || offset > wordOf(variable)) {
      // Unnamed words at the top level may last for ever, as string literals do.
      const name = this.program.isCompiled ? "temporary" : `bp+${offset}`;
      return { kind: "temporary", name: this.call.depth > 0 ? name : "" };
    }
    const { name, elements } = variable;
    if (elements !== null && offset === wordOf(variable)) return { kind: "variable", name, isPointer: true };
    const { path, type } = partAt(this.program.types, variable.type, offset - variable.offset, words);
    const { to, isCharacter } = type;
    if (elements === null) return { kind: "variable", name, to, isCharacter };
    return { kind: "element", name: name + path, to, isCharacter, isStorage: this.program.isLibrary(variable) };
  }

  /** Returns the addresses that are shown in any case. The library's globals are not among them. */
  outline() {
    const { bp } = this.call;
    const own = this.variables.filter((variable) => this.call.depth > 0 || !this.program.isLibrary(variable));
    const variables = ends(0, own.length, VARIABLES).map((index) => own[index]);
    const named = variables.flatMap((variable) => {
      const word = bp + wordOf(variable);
      return [...ends(bp + variable.offset, word, WORDS), word];
    });
    const last = this.variables.at(-1);
    const temporaries = ends(last ? bp + wordOf(last) + 1 : bp, this.end, TEMPORARIES);
    return [bp - 2, bp - 1, ...named, ...temporaries].filter((address) => this.start <= address && address < this.end);
  }
}

export class StackPicture {
  #program;
  #replay;
  #library;
  #unfolded;
  #calls;
  /** The first address above the stack. */
  #top;
  /** @type {Map<number, Frame>} The frames that have been needed, by their index in `#calls`. */
  #frames = new Map();
  /** @type {Block[]} */
  #blocks = [];

  /**
   * @param {Program} program
   * @param {Replay} replay
   * @param {Library} library
   * @param {Unfolded} unfolded
   */
  constructor(program, replay, library, unfolded) {
    this.#library = library;
    this.#program = program;
    this.#replay = replay;
    this.#unfolded = unfolded;
    this.#calls = replay.calls();
    this.#top = Math.max(0, Math.min(replay.sp + 1, replay.run.memoryWords));
  }

  /** Returns the frames from address 0 up, and last the words above `sp`. */
  boxes() {
    const calls = this.#calls;
    const written = this.#replay.written();
    const recent = ends(0, written.length, WORDS).map((index) => written[index]);
    this.#findBlocks();
    const innermost = this.#library.innermostShown(calls);
    const outline = this.#isWhole(innermost) ? this.#frame(innermost).outline() : [];
    const pointers = outline.map((address) => this.#word(address));
    const targets = pointers.flatMap(({ kind, target }) => (kind === "link" || target === null ? [] : [target]));
    const inBlocks = this.#blocks.flatMap(({ start, end }) => ends(start, end, WORDS));
    const { cursor } = this.#unfolded;
    const wanted = [...recent, ...targets, ...inBlocks, ...(cursor === null ? [] : [cursor])];

    const candidates = [
      ...ends(0, calls.length, FRAMES),
      innermost,
      ...wanted.map((address) => this.#indexAt(address)),
    ];
    const indexes = new Set(candidates.filter((index) => !this.#library.hides(calls[index].pc)));
    calls.forEach(({ depth }, index) => this.#unfolded.depths.has(depth) && indexes.add(index));
    /** @type {(Box | Fold)[]} */
    const boxes = [];
    let next = 0;
    for (const index of [...indexes].filter((index) => this.#isWhole(index)).sort((a, b) => a - b)) {
      if (index > next) boxes.push(this.#foldOfCalls(next, index));
      boxes.push(this.#box(index, wanted));
      next = index + 1;
    }
    if (next < calls.length) boxes.push(this.#foldOfCalls(next, calls.length));
    return this.#top < this.#replay.run.memoryWords ? [...boxes, this.#freeBox(wanted)] : boxes;
  }

  /**
   * @param {number} start An index in `#calls`.
   * @param {number} end
   * @returns {Fold}
   */
  #foldOfCalls(start, end) {
    const calls = this.#calls.slice(start, end);
    const fold = { start: calls[0].depth, end: this.#calls[end]?.depth ?? calls[calls.length - 1].depth + 1 };
    const isLibrary = calls.every(({ pc }) => this.#library.hides(pc));
    return isLibrary ? { ...fold, callee: this.#program.functionName(calls[0].entry) } : fold;
  }

  /** The heap has no types of its own, so its words get those of the pointers that lead to them. */
  #findBlocks() {
    const isShown = (/** @type {number} */ index) =>
      this.#isWhole(index) && !this.#library.hides(this.#calls[index].pc);
    const frames = ends(0, this.#calls.length, FRAMES).filter(isShown);
    const waiting = frames.reverse().flatMap((index) => this.#frame(index).outline());
    for (let [next, found] = [0, 0]; next < waiting.length && found < BLOCKS; next++) {
      const [{ to: type }, start] = [this.#meaning(waiting[next]), this.#replay.word(waiting[next])];
      if (!type || !start || start < 0 || !this.#declared(start).isStorage) continue;
      if (this.#replay.isUnset(waiting[next])) continue;
      const { isCharacter, words } = this.#program.types[type];
      const block = { start, end: isCharacter ? this.#endOfString(start) : start + words, type };
      const overlaps = (/** @type {Block} */ other) => other.start < block.end && start < other.end;
      // A pointer into a structure, or just past the one before it, says less than one to the whole.
      const isBetter = (/** @type {Block} */ other) =>
        block.end > other.end || (block.end === other.end && start < other.start);
      if (!this.#blocks.filter(overlaps).every(isBetter)) continue;
      this.#blocks = [...this.#blocks.filter((other) => !overlaps(other)), block];
      waiting.push(...ends(start, block.end, WORDS));
      found++;
    }
  }

  /**
   * Returns the address after a string's closing zero, or after its first unset word.
   * @param {number} start
   */
  #endOfString(start) {
    const isLast = (/** @type {number} */ address) => !this.#replay.word(address) || this.#replay.isUnset(address);
    return (range(start, start + STRING_WORDS).find(isLast) ?? start + STRING_WORDS - 1) + 1;
  }

  /**
   * @param {number} index
   * @param {number[]} wanted
   * @returns {Box}
   */
  #box(index, wanted) {
    const frame = this.#frame(index);
    const { depth, entry, pc } = frame.call;
    return {
      title: depth === 0 && frame.variables.length > 0 ? "globals" : this.#program.functionName(entry),
      line: depth === 0 ? 0 : this.#program.userLine(pc),
      kind: index === this.#calls.length - 1 ? "innermost" : "",
      rows: this.#rows(frame.start, frame.end, [...frame.outline(), ...wanted]),
    };
  }

  /**
   * @param {number[]} wanted
   * @returns {Box}
   */
  #freeBox(wanted) {
    const shown = [...range(this.#top, this.#top + LEFTOVERS), ...wanted];
    const end = Math.min(Math.max(...shown) + 1, this.#replay.run.memoryWords);
    return { title: "above sp", line: 0, kind: "free", rows: this.#rows(this.#top, end, shown) };
  }

  /**
   * Returns a row for each `shown` address from `start` up to `end`, and folds for the others.
   * @param {number} start
   * @param {number} end
   * @param {number[]} shown
   */
  #rows(start, end, shown) {
    const inside = [...shown, ...this.#unfolded.words].filter((address) => start <= address && address < end);
    /** @type {(Word | Fold)[]} */
    const rows = [];
    let next = start;
    for (const address of [...new Set(inside)].sort((a, b) => a - b).concat(end)) {
      if (address === next + 1) rows.push(this.#word(next));
      else if (address > next) rows.push({ start: next, end: address });
      if (address < end) rows.push(this.#word(address));
      next = address + 1;
    }
    return rows;
  }

  /**
   * @param {number} address
   * @returns {Word}
   */
  #word(address) {
    const meaning = this.#meaning(address);
    const value = this.#replay.word(address);
    const isUnset = address < this.#top && this.#replay.isUnset(address);
    const isPrinted = address === this.#replay.sp && this.#program.mnemonic(this.#replay.pc) === "PRINTC";
    const isCharacter = !isUnset && (meaning.isCharacter || isPrinted);
    const word = { ...meaning, address, value, isUnset, isCharacter, target: null, note: "" };
    if (isUnset) return { ...word, note: "unset" };
    const isOperand = address === this.#addressOperand();
    if (value === null) return { ...word, note: "not recorded" };
    const type = meaning.to === undefined ? null : this.#program.types[meaning.to];
    if (!meaning.isPointer && !type && !isOperand) return word;
    if (type && value === this.#program.nullPointer) return { ...word, note: "null" };
    if (value < 0 || value >= this.#replay.run.memoryWords) return word;
    const pointee = this.#meaning(value, type?.members && type.words);
    const isNamed = meaning.kind !== "link" && (pointee.kind === "variable" || pointee.kind === "element");
    return { ...word, target: value, note: isNamed ? `→ ${pointee.name}` : "" };
  }

  /** Returns the word that the next instruction uses as an address, if it is an `LDI` or `STI`. */
  #addressOperand() {
    const { pc, sp } = this.#replay;
    return { LDI: sp, STI: sp - 1 }[this.#program.mnemonic(pc)];
  }

  /**
   * @param {number} address
   * @param {number} [words]
   * @returns {Meaning}
   */
  #meaning(address, words) {
    const block = this.#blocks.find(({ start, end }) => start <= address && address < end);
    if (!block) return this.#declared(address, words);
    if (this.#program.types[block.type].isCharacter) return { ...this.#declared(address), isCharacter: true };
    const { path, type } = partAt(this.#program.types, block.type, address - block.start, words);
    return {
      kind: "element",
      name: this.#declared(block.start).name + path,
      to: type.to,
      isCharacter: type.isCharacter,
    };
  }

  /**
   * Returns what the declarations alone say about a word.
   * @param {number} address
   * @param {number} [words]
   * @returns {Meaning}
   */
  #declared(address, words) {
    if (address >= this.#top) return { kind: "free", name: "" };
    const index = this.#indexAt(address);
    return this.#isWhole(index) ? this.#frame(index).meaning(address, words) : { kind: "temporary", name: "" };
  }

  /** @param {number} address */
  #indexAt(address) {
    let [low, high] = [0, this.#calls.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (startOf(this.#calls[middle]) <= address) low = middle;
      else high = middle;
    }
    return low;
  }

  /**
   * Tells whether the recording has the frame's callee, without which its end is unknown.
   * @param {number} index
   */
  #isWhole(index) {
    const callee = this.#calls[index + 1];
    return !callee || callee.depth === this.#calls[index].depth + 1;
  }

  /** @param {number} index */
  #frame(index) {
    const callee = this.#calls[index + 1];
    const end = callee ? Math.min(startOf(callee), this.#top) : this.#top;
    const frame = this.#frames.get(index) ?? new Frame(this.#calls[index], end, this.#program);
    this.#frames.set(index, frame);
    return frame;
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
function wordOf({ offset, elements }) {
  return offset + (elements ?? 0);
}

/**
 * @param {number} start
 * @param {number} end
 */
export function range(start, end) {
  return Array.from({ length: end - start }, (_, offset) => start + offset);
}

/**
 * Returns the numbers from `start` up to `end`, or only those at the two ends if they are many.
 * @param {number} start
 * @param {number} end
 * @param {{whole: number, first: number, last: number}} limits
 */
function ends(start, end, { whole, first, last }) {
  return end - start <= whole ? range(start, end) : [...range(start, start + first), ...range(end - last, end)];
}

// Works out what the stack pane shows at a step: which frames and values.
// However large the stack is, the result is small. The rest is folded.

import { ends, range } from "./folds.js";
import { lastWordOf } from "./frame.js";
import { WORD_BYTES, addressOf } from "./replay.js";
/** @import { Fold, Unfolded } from "./folds.js" */
/** @import { Frame } from "./frame.js" */
/** @import { Library } from "./library.js" */
/** @import { Cell, Memory } from "./memory.js" */
/** @import { Program } from "./program.js" */
/** @import { Replay } from "./replay.js" */

/** @typedef {{title: string, line: number, kind: string, rows: (Cell | Fold)[]}} Box */

/** A run of things is shown whole if it is this short, and otherwise by this many at each end. */
const WORDS = { whole: 12, first: 3, last: 3 };
const RECORDS = { whole: 24, first: 12, last: 4 };
const TEMPORARIES = { whole: 16, first: 3, last: 10 };
const VARIABLES = { whole: 48, first: 16, last: 24 };
const FRAMES = { whole: 12, first: 3, last: 5 };
/** How many words above `sp` are shown. Popping clears nothing, so they hold leftovers. */
const LEFTOVERS = 2;

export class StackPicture {
  #program;
  #replay;
  #memory;
  #library;
  #unfolded;
  #calls;

  /**
   * @param {Program} program
   * @param {Replay} replay
   * @param {Memory} memory
   * @param {Library} library
   * @param {Unfolded} unfolded
   */
  constructor(program, replay, memory, library, unfolded) {
    this.#library = library;
    this.#program = program;
    this.#replay = replay;
    this.#memory = memory;
    this.#unfolded = unfolded;
    this.#calls = memory.calls;
    const written = replay.written();
    const recent = ends(0, written.length, WORDS).map((index) => written[index].start);
    const innermost = library.innermostShown(this.#calls);
    const outline = memory.isWhole(innermost) ? this.#outline(memory.frame(innermost)) : [];
    const pointers = outline.flatMap((address) => memory.cellsAt(address)).filter(({ kind }) => kind !== "link");
    const targets = pointers.flatMap(({ target, block }) => (target === null || block?.isFreed ? [] : [target]));
    /** The bytes that no fold may hide, here or in the heap, the most important first. */
    this.wanted = [...(unfolded.cursor === null ? [] : [unfolded.cursor]), ...recent, ...targets.reverse()];
  }

  /** Returns the frames from address 0 up, and last the words above `sp`. */
  boxes() {
    const calls = this.#calls;
    const innermost = this.#library.innermostShown(calls);
    // The heap has its own pane. Of the words around its blocks, only the allocator's writes are of interest.
    const written = new Set(this.#library.isFolded ? [] : this.#replay.written().map(({ start }) => start));
    const isAsked = (/** @type {number} */ pointer) => pointer === this.#unfolded.cursor || written.has(pointer);
    const belongs = (/** @type {number} */ pointer) =>
      this.#replay.poolAt(addressOf(pointer)) < 0 || (isAsked(pointer) && !this.#memory.heap.blockAt(pointer));
    const wanted = this.wanted.filter(belongs).map(addressOf);

    const candidates = [
      ...ends(0, calls.length, FRAMES),
      innermost,
      ...wanted.map((address) => this.#memory.indexAt(address)),
    ];
    const indexes = new Set(candidates.filter((index) => !this.#library.hides(calls[index].pc)));
    calls.forEach(({ depth }, index) => this.#unfolded.depths.has(depth) && indexes.add(index));
    /** @type {(Box | Fold)[]} */
    const boxes = [];
    let next = 0;
    for (const index of [...indexes].filter((index) => this.#memory.isWhole(index)).sort((a, b) => a - b)) {
      if (index > next) boxes.push(this.#foldOfCalls(next, index));
      boxes.push(this.#box(index, wanted));
      next = index + 1;
    }
    if (next < calls.length) boxes.push(this.#foldOfCalls(next, calls.length));
    return this.#memory.top < this.#replay.run.memoryWords ? [...boxes, this.#freeBox(wanted)] : boxes;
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

  /**
   * Returns the addresses of a frame that are shown in any case. The library's globals and the literals are not.
   * @param {Frame} frame
   */
  #outline({ call, start, end, variables }) {
    const { bp, depth } = call;
    const program = this.#program;
    const own = variables.filter((variable) => depth > 0 || !(program.isLibrary(variable) || variable.isLiteral));
    const named = ends(0, own.length, VARIABLES).flatMap((index) => {
      const [{ offset, hasPointerWord, type }, last] = [own[index], bp + lastWordOf(own[index])];
      if (hasPointerWord) return [...ends(bp + offset, last, WORDS), last];
      return ends(bp + offset, last + 1, program.types[type].members || this.#hasWideElements(type) ? RECORDS : WORDS);
    });
    const last = variables.at(-1);
    const temporaries = ends(last ? bp + lastWordOf(last) + 1 : bp, end, TEMPORARIES);
    return [bp - 2, bp - 1, ...named, ...temporaries].filter((address) => start <= address && address < end);
  }

  /** @param {number} id */
  #hasWideElements(id) {
    const { types } = this.#program;
    const { element } = types[id];
    return element !== undefined && types[element].bytes > WORD_BYTES;
  }

  /**
   * @param {number} index
   * @param {number[]} wanted
   * @returns {Box}
   */
  #box(index, wanted) {
    const frame = this.#memory.frame(index);
    const { depth, entry, pc } = frame.call;
    return {
      title: depth === 0 && frame.variables.length > 0 ? "globals" : this.#program.functionName(entry),
      line: depth === 0 ? 0 : this.#program.userLine(pc),
      kind: index === this.#calls.length - 1 ? "innermost" : "",
      rows: this.#rows(frame.start, frame.end, [...this.#outline(frame), ...wanted]),
    };
  }

  /**
   * @param {number[]} wanted
   * @returns {Box}
   */
  #freeBox(wanted) {
    const shown = [...range(this.#memory.top, this.#memory.top + LEFTOVERS), ...wanted];
    const end = Math.min(Math.max(...shown) + 1, this.#replay.run.memoryWords);
    return { title: "above sp", line: 0, kind: "free", rows: this.#rows(this.#memory.top, end, shown) };
  }

  /**
   * Returns the rows for the `shown` words from `start` up to `end`, and folds for the others. No fold hides only one.
   * @param {number} start
   * @param {number} end
   * @param {number[]} shown
   */
  #rows(start, end, shown) {
    const memory = this.#memory;
    // A value may take several words, and share the first and the last with others.
    const wordsOf = (/** @type {Cell} */ cell) =>
      cell.isString && memory.isOpen(cell) ? [] : [addressOf(cell.start), addressOf(cell.end - 1)];
    const isInside = (/** @type {number} */ address) => start <= address && address < end;
    const asked = [...shown, ...[...this.#unfolded.pointers].map(addressOf)].filter(isInside);
    const addresses = new Set([...asked, ...asked.flatMap((address) => memory.cellsAt(address).flatMap(wordsOf))]);
    /** @type {(Cell | Fold)[]} */
    const rows = [];
    const drawn = new Set();
    let next = start;
    const draw = (/** @type {number} */ address) => {
      for (const cell of memory.cellsAt(address)) {
        const key = `${cell.start} ${cell.name}`;
        if (!drawn.has(key)) rows.push(cell);
        drawn.add(key);
        next = Math.max(next, address + 1, ...wordsOf(cell).map((word) => word + 1));
      }
    };
    for (const address of [...addresses]
      .filter(isInside)
      .sort((a, b) => a - b)
      .concat(end)) {
      if (address === next + 1) draw(next);
      else if (address > next) rows.push({ start: next, end: address });
      if (address < end) draw(address);
    }
    return rows;
  }
}

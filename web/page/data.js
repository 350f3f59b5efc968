// The data that mcjit puts into the page. A `Column` holds each number as its difference from the
// one before.
//
// Throughout the page, an *address* counts words and a *pointer* counts bytes.

/**
 * @typedef {number[]} Column
 *
 * @typedef {object} Data
 * @property {string} name
 * @property {number[]} args
 * @property {ProgramData} program
 * @property {NativeData | null} native It is null where mcjit has no JIT.
 * @property {RunData} run
 * @property {VerdictData | null} verdict There is one if the code is another compiler's.
 * @property {number | null} [focus] The step that `--until` or `--from end` has found.
 *
 * @typedef {object} VerdictData
 * @property {string} codeName
 * @property {string} report
 * @property {boolean} hasFailed
 * @property {[start: number, end: number] | null} wrong The addresses to blame. It is empty where code is missing.
 * @property {number | null} step The step at which the run parts from the source's.
 *
 * @typedef {object} ProgramData
 * @property {{name: string, text: string, isLibrary: boolean}[]} sources The user's file comes first.
 * @property {boolean} isListing That file is stack code, so it names no variables.
 * @property {[pc: number, name: string][]} labels Those of a listing.
 * @property {{pc: number, message: string, details: string[]}[]} problems What the verifier has found.
 * @property {[pc: number, text: string, meaning: number, scope: number | null, place: PlaceData | null][]} instructions
 * @property {string[]} meanings What each kind of instruction does.
 * @property {FunctionData[]} functions By address, so the top level comes first.
 * @property {Variable[]} variables
 * @property {Type[]} types
 * @property {boolean} allocates The source seems to use the heap.
 * @property {number} nullPointer
 *
 * @typedef {[file: number, line: number, start: number, end: number]} PlaceData
 * @typedef {{entry: number, name: string, isLibrary: boolean}} FunctionData
 *
 * @typedef {object} Variable
 * @property {string} name
 * @property {number} offset Its first word, counted from `bp`; for a global, its address.
 * @property {number} words
 * @property {boolean} hasPointerWord It is an array of micro-C, whose last word points to the others.
 * @property {boolean} isLiteral
 * @property {number} type For an array or structure, that of all its elements together.
 * @property {number} file
 * @property {number | null} previous The variable below it in the frame.
 *
 * @typedef {object} Type Other types are given by their index.
 * @property {string} name
 * @property {number} bytes
 * @property {number} [bits] Those of an integer.
 * @property {boolean} [isSigned]
 * @property {boolean} [isCharacter]
 * @property {[value: number, name: string][]} [names] The constants of an enumeration.
 * @property {boolean} [isFloating]
 * @property {boolean} [isFunction] A pointer to it holds the function's entry.
 * @property {number} [to] What a pointer points to.
 * @property {number} [element]
 * @property {[name: string, offset: number, type: number, bitField: BitField | null][]} [members]
 *
 * @typedef {[shift: number, width: number]} BitField
 *
 * @typedef {{functions: NativeFunction[], whyNone: string | null}} NativeData
 * @typedef {[pc: number | null, text: string]} NativeLine
 * @typedef {{entry: number, passes: Passes | null, clif: NativeLine[], machine: NativeLine[]}} NativeFunction
 *   `passes` is null if the page had no room for them.
 * @typedef {{lines: NativeLine[], stages: {pass: string, lines: Column}[]}} Passes
 *   There is a stage for each pass that changed the function. It lists the indexes of its lines.
 *
 * @typedef {object} HeapData Two logs of changes, each with the index of the first step that shows it.
 * @property {[start: number, end: number][]} pools The words that blocks are cut from: the heap and the second stack.
 * @property {number} omittedBlocks How many blocks from before the window the page had no room for.
 * @property {Record<"index" | "serial" | "start" | "bytes" | "element" | "isFreed" | "allocatedAt" | "freedAt", Column>}
 *   blocks
 * @property {Record<"index" | "address" | "serial", Column>} pointers The serial number 0 stands for no block.
 *
 * @typedef {object} RunData
 * @property {number} first The number of the first recorded step.
 * @property {number} asked The step that was asked for, which is later if the run ended before it.
 * @property {number} memoryWords
 * @property {boolean} isChecked If not, the window has no findings, no unset words and no blocks.
 * @property {Record<"pc" | "sp" | "bp" | "frame" | "writes" | "printed", Column>} steps
 *   `writes` and `printed` count the writes and the bytes of output before the step.
 * @property {{address: Column, value: number[], unset: Column, unsetBits: number[], partial: [number, number][]}} writes
 *   `unset` lists the indexes of the writes that leave some bits of their word unset. `partial` lists those that change
 *   only some bytes, with a bit for each byte.
 * @property {Record<"index" | "start" | "end" | "bits" | "unlessZero", Column>} unset
 *   The ranges of words in which `bits` become unset, each with the index of the first step that shows it.
 * @property {HeapData} heap
 * @property {{step: number, message: string}[]} findings Those of `--check`, also from before the window.
 * @property {Record<"parent" | "depth" | "bp" | "entry" | "call", Column>} frames
 * @property {{kept: [start: number, words: number[]][], omitted: [start: number, end: number][]}} snapshot
 * @property {string} output One character for each byte.
 * @property {[start: number, end: number][]} errors The parts of `output` that went to standard error.
 * @property {boolean} outputIsCut
 * @property {{kind: "stop" | "window"} | {kind: "fault", title: string, detail: string}} ending
 */

/** @returns {Data} */
export function loadData() {
  return JSON.parse(document.getElementById("data")?.textContent ?? "");
}

/**
 * Turns every column of a table back into its numbers.
 * @template {string} Name
 * @param {Record<Name, Column>} table
 */
export function expand(table) {
  const sums = (/** @type {Column} */ column) => {
    let sum = 0;
    return column.map((difference) => (sum += difference));
  };
  const columns = Object.entries(table).map(([name, column]) => [name, sums(column)]);
  return /** @type {Record<Name, number[]>} */ (Object.fromEntries(columns));
}

/**
 * Returns how many numbers of a sorted list are at most `limit`.
 * @param {number[]} sorted
 * @param {number} limit
 */
export function countUpTo(sorted, limit) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

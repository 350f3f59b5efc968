// What the page asks of the WebAssembly module, and what it gets back. `src/playground/` is the other side.

/** @import { Search } from "../page/navigation.js" */

/**
 * @typedef {{run: Job} | {diff: {job: Job, code: TextFile}} | {decode: {name: string, bytes: number[]}}
 *   | {translate: {job: Job, isListing: boolean}}
 *   | {open: {job: Job, code?: TextFile}} | {show: number} | {check: number} | {find: Search}
 *   | {survey: null}} Request
 *   The answer to `translate` is the text that `mcjit compile` writes. With `code`, `open` runs that beside the
 *   program's source.
 *   The last four are about the run that `open` has started. Their answers are the `Data` of a window that holds
 *   the step, which for `show` may lack the checks, the step that was found or null,
 *   and the `Extent` after one more stretch of the survey.
 *
 * @typedef {{name: string, text: string}} TextFile
 *
 * @typedef {object} Job A program, with all that the command line would give it.
 * @property {TextFile} program
 * @property {string} language As `--lang` takes it. If it is empty, the text decides.
 * @property {boolean} optimise
 * @property {string[]} arguments
 * @property {string} input
 *
 * @typedef {object} Mark A place for an editor to underline.
 * @property {"error" | "warning"} severity
 * @property {string} message
 * @property {string | null} help
 * @property {Position} start
 * @property {Position} end
 *
 * @typedef {{line: number, column: number}} Position Lines count from 1, and columns count UTF-16 units from 0.
 * @typedef {"micro" | "c" | "code"} Kind
 */

/**
 * Any request may give `Printed`, and each gives `Ended` last.
 * @typedef {Printed | Checked | Faulted | Answered | Read | Judged | Decoded | Ended} Event
 *
 * @typedef {{event: "printed", output: string, errors: string}} Printed More of the two standard streams.
 * @typedef {{event: "ended", status: number}} Ended The status is that of the command.
 *
 * @typedef {object} Checked The first event of `run`. A program with errors has no kind and no listing.
 * @property {"checked"} event
 * @property {string} messages
 * @property {Mark[]} marks
 * @property {Kind} [kind]
 * @property {string} [listing]
 * @property {string | null} [stated] The arguments of the first `// args:` line, if the run uses them for want of others.
 *
 * @typedef {{event: "faulted", marks: Mark[]}} Faulted
 * @typedef {{event: "answered", answer: unknown}} Answered
 * @typedef {{event: "read", marks: Mark[]}} Read The first event of `diff`, with the marks in the code.
 * @typedef {{event: "decoded", text: string, isSource: boolean}} Decoded
 *
 * @typedef {object} Judged
 * @property {"judged"} event
 * @property {string} report
 * @property {number[][]} runs The arguments of each run that was compared.
 * @property {string | null} remark Says why the arguments of the job were left out.
 * @property {number | null} line The line of the source whose code is wrong.
 * @property {Mark[]} marks The wrong instructions in the code.
 * @property {Parting | null} parting
 *
 * @typedef {{arguments: number[], step: number}} Parting Where the code's run parts from the source's.
 */

/** The status with which mcjit gives up on a file. */
export const BAD_FILE = 1;

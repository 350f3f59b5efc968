// Takes the reader to a step of the run. A move looks in the recorded window first. If the page has the machine at
// hand, as the playground does, the move goes on beyond the window, and another viewer shows where it ends.

import { say } from "./status.js";
/** @import { Breakpoints } from "./breakpoints.js" */
/** @import { RunData } from "./data.js" */
/** @import { Span } from "./replay.js" */
/** @import { Viewer } from "./viewer.js" */

/**
 * @typedef {object} WholeRun Only its latest promise is kept, and `cancel` drops that too.
 * @property {Extent | null} extent
 * @property {(isEnough: (extent: Extent) => boolean) => Promise<unknown>} survey Waits until enough is known.
 * @property {(search: Search) => Promise<number | null>} find
 * @property {(step: number) => Promise<Viewer>} show Puts a viewer in place whose window holds the step.
 * @property {() => void} cancel
 *
 * @typedef {object} Extent What is known of a run.
 * @property {number} last
 * @property {boolean} isFault It ends with a fault.
 * @property {boolean} goesOn The program has not ended by the last step.
 * @property {RunData["findings"]} findings
 * @property {number} checked The checks have come as far as this step.
 * @property {boolean} isDone Those are all the findings.
 *
 * @typedef {{target: Target, within: {start: number, end: number}, backwards: boolean}} Search
 *   `src/view/search.rs` describes it.
 * @typedef {{breakpoint: {lines: number[][], instructions: number[]}} | {write: Span} | {depth: number}
 *   | {deeper: number[]}} Target
 */

const ANY_END = Number.MAX_SAFE_INTEGER;

export class Navigation {
  #viewer;
  #replay;
  #whole;

  /**
   * @param {Viewer} viewer
   * @param {WholeRun} [whole]
   */
  constructor(viewer, whole) {
    this.#viewer = viewer;
    this.#replay = viewer.replay;
    this.#whole = whole;
  }

  /** The first step that can be reached. */
  get first() {
    return this.#whole ? 0 : this.#replay.run.first;
  }

  /**
   * Describes the steps that can be reached.
   * @returns {Extent}
   */
  get extent() {
    const { run, last } = this.#replay;
    const findings = run.findings.filter(({ step }) => step >= this.first);
    const known = this.#whole?.extent;
    // The survey may not have come as far as this window.
    if (known) return { ...known, findings: known.findings.length > findings.length ? known.findings : findings };
    const { kind } = run.ending;
    return {
      last: run.first + last,
      isFault: kind === "fault",
      goesOn: kind === "window",
      findings,
      checked: run.isChecked ? run.first + last : 0,
      isDone: !this.#whole,
    };
  }

  /** The number of the current step. */
  get step() {
    return this.#replay.run.first + this.#replay.index;
  }

  /**
   * Tells whether steps can be reached beyond one end of the window.
   * @param {number} direction
   */
  continues(direction) {
    const { run, last } = this.#replay;
    if (!this.#whole) return false;
    if (direction < 0) return run.first > 0;
    return run.ending.kind === "window" && run.first + last < (this.#whole.extent?.last ?? Infinity);
  }

  /**
   * Returns the viewer that shows the step.
   * @param {number} step
   * @param {string} [remark]
   */
  async toStep(step, remark) {
    const index = step - this.#replay.run.first;
    const isBeyond = (index < 0 && this.continues(-1)) || (index > this.#replay.last && this.continues(1));
    const viewer = isBeyond && this.#whole ? await this.#whole.show(step) : this.#viewer;
    viewer.go(step - viewer.replay.run.first, remark);
    return viewer;
  }

  /**
   * @param {number} direction
   * @param {string} [remark]
   */
  toEnd(direction, remark) {
    return this.toStep(direction > 0 ? ANY_END : 0, remark);
  }

  /**
   * Makes one of the small moves. One that comes to the end of the window is made again in the middle of another.
   * If it is too long for that too, it has met a long call, and it ends where that call does.
   * @param {number} direction
   * @param {(viewer: Viewer) => number} move Returns an index in the viewer's window.
   * @param {number} [callsLeft] How many of the calls in progress the move is to leave.
   */
  async move(direction, move, callsLeft = 0) {
    const [whole, step] = [this.#whole, this.step];
    const isCutShort = (/** @type {Viewer} */ { navigation, replay }, /** @type {number} */ index) =>
      navigation.continues(direction) && (direction > 0 ? index >= replay.last : index <= 0);
    let index = move(this.#viewer);
    if (!whole || !isCutShort(this.#viewer, index)) return this.#viewer.go(index);

    const viewer = await whole.show(step);
    viewer.go(step - viewer.replay.run.first);
    index = move(viewer);
    if (!isCutShort(viewer, index)) return viewer.go(index);
    const depth = Math.max(viewer.replay.depthAt(viewer.replay.index) - callsLeft, 0);
    const found = await viewer.navigation.#findBeyond(direction, { depth });
    await (found === null ? viewer.navigation.toEnd(direction) : viewer.navigation.toStep(found));
  }

  /**
   * Goes to the nearest breakpoint, or else to that end of the run.
   * @param {number} direction
   * @param {Breakpoints} breakpoints
   */
  async toBreakpoint(direction, breakpoints) {
    const { moves, program } = this.#viewer;
    if (breakpoints.isEmpty) {
      return this.toEnd(direction, "There are no breakpoints. To set one, click the number of a line or press B.");
    }
    let step = this.#stepAt(moves.breakpoint(direction, breakpoints));
    if (step === null && this.continues(direction)) {
      const lines = breakpoints.lines.map((line) => [...program.addressesOf(line)]);
      step = await this.#findBeyond(direction, { breakpoint: { lines, instructions: [...breakpoints.instructions] } });
    }
    if (step !== null) return this.toStep(step, "Stopped at a breakpoint.");
    return this.toEnd(direction, `The ${this.#noun} reaches no ${direction > 0 ? "later" : "earlier"} breakpoint.`);
  }

  /**
   * Goes to the nearest finding of `--check`, starting over at the end of the run.
   * @param {number} direction
   */
  async toFinding(direction) {
    const isAhead = (/** @type {{step: number}} */ { step }) => (step - this.step) * direction > 0;
    const isDecided = () => this.extent.isDone || this.extent.findings.some(isAhead);
    if (!isDecided()) await this.#whole?.survey(isDecided);
    const findings = direction > 0 ? this.extent.findings : this.extent.findings.toReversed();
    const finding = findings.find(isAhead) ?? findings[0];
    if (finding) await this.toStep(finding.step);
    else say(`The checker finds no mistake in this ${this.#noun}.`);
  }

  /**
   * Goes back to just before the latest write to some bytes, so that choosing them again finds the write before that.
   * Returns the viewer that is then in place.
   * @param {Span} span
   * @param {string} name
   * @param {string} value
   */
  async toWrite(span, name, value) {
    let step = this.#stepAt(this.#replay.writerOf(span));
    if (step === null && this.continues(-1)) step = await this.#findBeyond(-1, { write: span });
    if (step !== null) return this.toStep(step, `This step writes ${value} to ${name}.`);
    say(`No earlier step ${this.first > 0 ? "of this recording " : ""}writes to ${name}.`);
    return this.#viewer;
  }

  /**
   * Goes to the next step that arrives at one of the addresses, starting over at the end of the run.
   * @param {Set<number>} addresses
   * @param {string} name
   */
  async toAddresses(addresses, name) {
    let step = this.#stepAt(this.#viewer.moves.runTo(addresses));
    if (this.#whole && addresses.size > 0 && (step === null || step <= this.step)) {
      const target = { breakpoint: { lines: [[...addresses]], instructions: [] } };
      const later = this.continues(1) ? await this.#findBeyond(1, target) : null;
      step = later ?? (await this.#whole.find({ target, within: { start: 0, end: this.step + 1 }, backwards: false }));
    }
    if (step === null) say(`${name} is not reached in this ${this.#noun}.`);
    else await this.toStep(step);
  }

  async toDeepestCall() {
    const { program, moves } = this.#viewer;
    if (!this.#whole) return this.#viewer.go(moves.deepest());
    const deeper = [...program.instructions.keys()].filter((pc) => !program.isCompiled || program.userLine(pc));
    const step = await this.#whole.find({ target: { deeper }, within: { start: 0, end: ANY_END }, backwards: true });
    await this.toStep(step ?? 0);
  }

  get #noun() {
    return this.#whole ? "run" : "recording";
  }

  /** @param {number | null} index */
  #stepAt(index) {
    return index === null ? null : this.#replay.run.first + index;
  }

  /**
   * Finds the nearest step beyond one end of the window.
   * @param {number} direction
   * @param {Target} target
   */
  async #findBeyond(direction, target) {
    const { run, last } = this.#replay;
    const within = direction > 0 ? { start: run.first + last + 1, end: ANY_END } : { start: 0, end: run.first };
    return (await this.#whole?.find({ target, within, backwards: direction < 0 })) ?? null;
  }
}

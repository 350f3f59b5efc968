// Holds the state of the page, which is a step and a tab, and keeps the panes in line with it.

import { Breakpoints } from "./breakpoints.js";
import { CodePane } from "./code-pane.js";
import { Controls } from "./controls.js";
import { byId, element } from "./dom.js";
import { Library } from "./library.js";
import { MemoryView } from "./memory-view.js";
import { Moves } from "./moves.js";
import { NativePane } from "./native-pane.js";
import { Navigation } from "./navigation.js";
import { Program } from "./program.js";
import { Replay, addressOf } from "./replay.js";
import { SourcePane } from "./source-pane.js";
import { describeExtent, describeStep, describeWait, describeWindow, say } from "./status.js";
import { VerdictBar } from "./verdict-bar.js";
/** @import { Data } from "./data.js" */
/** @import { Cell } from "./memory.js" */
/** @import { WholeRun } from "./navigation.js" */
/** @import { Place, SourceLine } from "./program.js" */

/**
 * @typedef {object} Options
 * @property {SourceLine[]} [breakpoints] Those to start with. One on a line without code moves to the next with code.
 * @property {number[]} [breakpointAddresses] The instructions that start with a breakpoint.
 * @property {boolean} [ownsLink] If false, the viewer leaves the address and the title alone.
 * @property {boolean} [foldsLibrary]
 * @property {WholeRun} [whole] Reaches the steps outside the recording.
 */

/** What a viewer fills, and empties when it closes. */
const FILLED = `tabs window position source source-name output code pc stack registers clif native-note machine
  heap heap-summary crossing ticks meaning stage status-title status-detail`.split(/\s+/);
/** The tab of the run. The others have the index of their function. */
const RUN = -1;
const RUN_HINT =
  "Blue runs next; yellow was just written. Click a line to run to it, its number for a breakpoint, or a value to find its last write.";
const NATIVE_HINT =
  "Click a line in any listing to mark what belongs to it in the others. The keys , and . step through the passes.";

export class Viewer {
  /** Why the page is at the current step. */
  remark = "";
  #tab = RUN;
  #main = byId("panes");
  #tabs;
  #source;
  #code;
  #memory;
  #native;
  #controls;
  #breakpoints;
  #library;
  #verdict;
  #whole;
  #life = new AbortController();

  /**
   * @param {Data} data
   * @param {Options} [options]
   */
  constructor(data, { breakpoints = [], breakpointAddresses = [], ownsLink = true, foldsLibrary = true, whole } = {}) {
    const { signal } = this.#life;
    const program = (this.program = new Program(data.program));
    this.replay = new Replay(data.run);
    this.#breakpoints = new Breakpoints(program, breakpoints, breakpointAddresses);
    this.#library = new Library(program);
    this.#library.isFolded = foldsLibrary;
    this.#whole = whole;
    this.#verdict = new VerdictBar(data.verdict, program);
    this.navigation = new Navigation(this, whole);
    this.moves = new Moves(program, this.replay, this.#library);
    this.#source = new SourcePane(
      program,
      this.#breakpoints,
      { choose: (line) => this.#chooseLine(line), toggleBreakpoint: (line) => this.#toggleLine(line) },
      signal,
    );
    this.#code = new CodePane(
      program,
      this.#library,
      { choose: (pc) => this.#chooseInstruction(pc), toggleBreakpoint: (pc) => this.#toggleInstruction(pc) },
      signal,
    );
    this.#memory = new MemoryView(
      program,
      this.replay,
      this.#library,
      (cell, box) => this.#chooseCell(cell, box),
      signal,
    );
    this.#native =
      data.native && new NativePane(this.program, data.native, (pc) => this.#chooseInstruction(pc), signal);
    this.#controls = new Controls(this, ownsLink, signal);
    this.#tabs = ["Run", ...(data.native ? this.program.functions : []).map(({ name }) => name)].map((name, index) => {
      const tab = element("button", "", name);
      tab.role = "tab";
      tab.addEventListener("click", () => this.#open(RUN + index));
      return tab;
    });

    if (ownsLink) document.title = byId("title").textContent = [data.name, ...data.args].join(" ");
    byId("keys").classList.toggle("without-native", !data.native);
    if (data.native) byId("tabs").append(this.#tabs[0], element("span", "", "Native code:"), ...this.#tabs.slice(1));
    this.#main.classList.toggle("sourceless", !this.program.hasSource);
    if (!whole) describeWindow(this.replay);
    if (!data.run.isChecked) describeWait();
    this.showExtent();
    this.#showLibrary();
    this.#open(RUN);
    if (ownsLink) this.#controls.followLink(data.focus);
    else this.go(this.opening);
    addEventListener("resize", () => this.#memory.show(), { signal });
  }

  /** Removes the viewer's listeners and all that it has drawn, so that another can take its place. */
  close() {
    this.#life.abort();
    FILLED.forEach((id) => byId(id).replaceChildren());
    byId("window").hidden = byId("judged").hidden = true;
    byId("status").className = "";
    document.body.classList.remove("faulted");
  }

  /** The breakpoints on source lines. */
  get breakpoints() {
    return this.#breakpoints.lines.map(({ file, line }) => ({ file, line }));
  }

  /** The breakpoints on instructions. */
  get breakpointAddresses() {
    return [...this.#breakpoints.instructions];
  }

  get foldsLibrary() {
    return this.#library.isFolded;
  }

  /** The step to show first. A C program sets up its library before `main`, which is nothing to look at. */
  get opening() {
    const { isC, functions } = this.program;
    const main = isC && this.replay.run.first === 0 ? functions.find(({ name }) => name === "main") : undefined;
    return main ? Math.max(0, this.replay.steps.pc.indexOf(main.entry)) : 0;
  }

  /** The listing that takes the keys of listings when no pane has the focus. */
  get mainListing() {
    return this.program.hasSource ? this.#source.listing : this.#code.listing;
  }

  /**
   * @param {number} index
   * @param {string} [remark] Tells the reader why the page is there.
   */
  go(index, remark = "") {
    this.#whole?.cancel();
    this.remark = remark;
    this.replay.seek(index);
    this.#controls.update();
    this.#showStep(remark);
  }

  /** Shows how long the run is and where its findings are, which a survey learns bit by bit. */
  showExtent() {
    describeExtent(this.navigation);
    this.#controls.update();
  }

  /** @param {number} direction */
  runToBreakpoint(direction) {
    this.navigation.toBreakpoint(direction, this.#breakpoints);
  }

  toggleLibrary() {
    if (!this.#library.isUsed) return;
    this.#library.isFolded = !this.#library.isFolded;
    this.#showLibrary();
    this.#open(this.#tabs[this.#tab - RUN].hidden ? RUN : this.#tab);
  }

  /** Goes to the step at which another compiler's code goes wrong, if one is known. */
  goToMistake() {
    return this.#verdict.toMistake(this.navigation);
  }

  toggleWords() {
    this.#memory.toggleWords();
  }

  /** @param {number} direction */
  turnStage(direction) {
    if (this.#tab !== RUN) this.#native?.turnStage(direction);
  }

  toggleNative() {
    if (!this.#native) return;
    this.#open(this.#tab === RUN ? this.program.functionAt(this.#shownPc) : RUN);
  }

  /** @param {number} direction */
  turnTab(direction) {
    const tabs = this.#tabs.flatMap(({ hidden }, index) => (hidden ? [] : [RUN + index]));
    this.#open(tabs[(tabs.indexOf(this.#tab) + direction + tabs.length) % tabs.length]);
  }

  /** @param {number} tab */
  #open(tab) {
    this.#tab = tab;
    this.#tabs.forEach((button, index) => (button.ariaSelected = `${RUN + index === tab}`));
    // The first tab needs no scrolling, which could move the whole document.
    if (tab === RUN) byId("tabs").scrollLeft = 0;
    else this.#tabs[tab - RUN].scrollIntoView({ block: "nearest", inline: "nearest" });
    this.#main.classList.toggle("native", tab !== RUN);
    if (tab !== RUN) this.#native?.open(tab);
    this.#showStep();
    if (tab !== RUN && tab !== this.program.functionAt(this.#shownPc)) {
      this.#markInstruction(this.program.functions[tab].entry);
    }
  }

  /** The instruction that the panes mark for the current step. */
  get #shownPc() {
    return this.#library.shownAt(this.replay).pc;
  }

  /** Draws all that depends on whether the library is folded, and not on the step. */
  #showLibrary() {
    const library = this.#library;
    byId("library").hidden = !library.isUsed;
    byId("library").ariaPressed = `${!library.isFolded}`;
    this.#tabs.slice(1).forEach((tab, index) => (tab.hidden = library.hides(this.program.functions[index].entry)));
    this.#code.fill();
    this.#showFlags();
  }

  #showFlags() {
    const inWindow = this.replay.findings.filter(({ index }) => index >= 0);
    const found = inWindow.map(({ index }) => this.#library.shownAt(this.replay, index).pc);
    this.#code.listing.flag("breakpoint", this.#breakpoints.instructions);
    this.#code.listing.flag("finding", new Set(found));
    this.#code.listing.flag("wrong", this.#verdict.wrong);
    this.#code.listing.flag("after-gap", this.#verdict.afterGap);
    this.#source.showFlags(found.flatMap((pc) => this.program.place(pc) ?? []));
  }

  #showStep(remark = "") {
    const { pc, callee } = this.#library.shownAt(this.replay);
    const inside = callee ? `This step is inside the library's ${callee}; L unfolds it.` : "";
    describeStep(
      this.replay,
      this.navigation,
      this.#tab === RUN ? RUN_HINT : NATIVE_HINT,
      `${remark || this.#verdict.remarkOn(this.navigation.step)} ${inside}`.trim(),
    );
    this.#markInstruction(pc);
    if (this.#tab !== RUN) return;
    this.#memory.show();
    const output = byId("output");
    const pieces = this.replay.output();
    output.replaceChildren(...pieces.map(({ text, isError }) => (isError ? element("span", "error", text) : text)));
    output.scrollTop = output.scrollHeight;
  }

  /** @param {SourceLine} line */
  #toggleLine(line) {
    this.#reportBreakpoint(this.#breakpoints.toggleLine(line), `line ${line.line}`);
  }

  /** @param {number} pc */
  #toggleInstruction(pc) {
    if (this.#library.hides(pc)) this.#unfoldAt(pc);
    else this.#reportBreakpoint(this.#breakpoints.toggleInstruction(pc), `address ${pc}`);
  }

  /**
   * @param {boolean} isSet
   * @param {string} name
   */
  #reportBreakpoint(isSet, name) {
    this.#showFlags();
    this.#controls.update();
    say(isSet ? `Breakpoint set at ${name}. C runs to it, and Shift+C runs back.` : `Breakpoint removed from ${name}.`);
  }

  /** @param {number} pc */
  #unfoldAt(pc) {
    this.toggleLibrary();
    this.#code.listing.moveCursorTo(pc);
  }

  /**
   * @param {Cell} cell
   * @param {DOMRect} box Where its row is on the screen.
   */
  async #chooseCell({ start, end, name, kind, text, note }, box) {
    const isNamed = this.program.isC && (kind === "variable" || kind === "element") && /^\w/.test(name);
    const place = isNamed ? name : `address ${addressOf(start)}`;
    (await this.navigation.toWrite({ start, end }, place, text || note)).#memory.showChosen(start, box);
  }

  /** @param {SourceLine} line */
  #chooseLine(line) {
    if (this.#tab === RUN) this.navigation.toAddresses(this.program.addressesOf(line), `Line ${line.line}`);
    else this.#mark(null, { ...line, start: 0, end: 0 });
  }

  /** @param {number} pc */
  #chooseInstruction(pc) {
    if (this.#library.hides(pc)) this.#unfoldAt(pc);
    else if (this.#tab === RUN) this.navigation.toAddresses(new Set([pc]), `The instruction at ${pc}`);
    else this.#markInstruction(pc);
  }

  /** @param {number} pc */
  #markInstruction(pc) {
    this.#mark(pc, this.program.place(pc));
  }

  /**
   * Marks an instruction and a source line in every listing.
   * @param {number | null} pc
   * @param {Place | null} place
   */
  #mark(pc, place) {
    const near = place ? this.program.addressesOf(place) : new Set();
    byId("pc").textContent = `pc = ${this.replay.pc}`;
    document.body.classList.toggle("faulted", this.replay.isAtFault && pc === this.#shownPc);
    this.#source.show(place);
    this.#code.listing.mark(pc, near);
    if (this.#tab !== RUN) this.#native?.mark(pc, near);
  }
}

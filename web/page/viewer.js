// Holds the state of the page, which is a step and a tab, and keeps the panes in line with it.

import { codeListing } from "./code-pane.js";
import { Controls } from "./controls.js";
import { byId, element } from "./dom.js";
import { Moves } from "./moves.js";
import { NativePane } from "./native-pane.js";
import { Program } from "./program.js";
import { Replay } from "./replay.js";
import { SourcePane } from "./source-pane.js";
import { StackPane } from "./stack-pane.js";
import { describeStep, describeWindow, say } from "./status.js";
/** @import { Data } from "./data.js" */
/** @import { Place } from "./program.js" */

/**
 * @typedef {{file: number, line: number}} SourceLine File 0 is the user's, and lines count from 1.
 *
 * @typedef {object} Options
 * @property {SourceLine[]} [breakpoints] Those to start with.
 * @property {boolean} [ownsLink] If false, the viewer leaves the address and the title alone.
 * @property {(step: number) => void} [recordFrom] Asks for a recording that starts at another step.
 */

/** What a viewer fills, and empties when it closes. */
const FILLED = `tabs window position source source-name output code pc stack registers clif native-note machine
  status-title status-detail`.split(/\s+/);
/** The tab of the run. The others have the index of their function. */
const RUN = -1;
const RUN_HINT =
  "The blue instruction runs next; yellow words were just written. Step with ← and →, or click a line to run to it.";
const NATIVE_HINT = "Click a line in any listing to mark what belongs to it in the others.";

export class Viewer {
  #tab = RUN;
  #main = byId("panes");
  #tabs;
  #source;
  #code;
  #stack;
  #native;
  #controls;
  #breakpoints;
  #life = new AbortController();

  /**
   * @param {Data} data
   * @param {Options} [options]
   */
  constructor(data, { breakpoints = [], ownsLink = true, recordFrom } = {}) {
    const { signal } = this.#life;
    this.#breakpoints = breakpoints;
    this.program = new Program(data.program);
    this.replay = new Replay(data.run);
    this.moves = new Moves(this.program, this.replay);
    this.#source = new SourcePane(this.program, (line) => this.#chooseLine(line), signal);
    this.#code = codeListing(this.program, (pc) => this.#chooseInstruction(pc), signal);
    this.#stack = new StackPane(this.program, this.replay);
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
    describeWindow(this.replay, recordFrom);
    this.#open(RUN);
    if (ownsLink) this.#controls.followLink();
    else this.go(0);
    addEventListener("resize", () => this.#stack.show(), { signal });
  }

  /** Removes the viewer's listeners and all that it has drawn, so that another can take its place. */
  close() {
    this.#life.abort();
    FILLED.forEach((id) => byId(id).replaceChildren());
    byId("window").hidden = true;
    byId("status").className = "";
    document.body.classList.remove("faulted");
  }

  /** The breakpoints on source lines. */
  get breakpoints() {
    return this.#breakpoints.map(({ file, line }) => ({ file, line }));
  }

  /** The listing that the up and down keys go to when no pane has the focus. */
  get mainListing() {
    return this.program.hasSource ? this.#source.listing : this.#code;
  }

  /** @param {number} index */
  go(index) {
    this.replay.seek(index);
    this.#controls.update();
    this.#showStep();
  }

  toggleNative() {
    if (!this.#native) return;
    this.#open(this.#tab === RUN ? this.program.functionAt(this.replay.pc) : RUN);
  }

  /** @param {number} direction */
  turnTab(direction) {
    const count = this.#tabs.length;
    this.#open(RUN + ((this.#tab - RUN + direction + count) % count));
  }

  /** @param {number} tab */
  #open(tab) {
    this.#tab = tab;
    this.#tabs.forEach((button, index) => (button.ariaSelected = `${RUN + index === tab}`));
    this.#tabs[tab - RUN].scrollIntoView({ block: "nearest", inline: "nearest" });
    this.#main.classList.toggle("native", tab !== RUN);
    if (tab !== RUN) this.#native?.open(tab);
    this.#showStep();
    if (tab !== RUN && tab !== this.program.functionAt(this.replay.pc)) {
      this.#markInstruction(this.program.functions[tab].entry);
    }
  }

  #showStep() {
    describeStep(this.replay, this.#tab === RUN ? RUN_HINT : NATIVE_HINT);
    this.#markInstruction(this.replay.pc);
    if (this.#tab !== RUN) return;
    this.#stack.show();
    const output = byId("output");
    output.textContent = this.replay.output();
    output.scrollTop = output.scrollHeight;
  }

  /** @param {{file: number, line: number}} line */
  #chooseLine(line) {
    if (this.#tab === RUN) this.#runTo(this.program.addressesOf(line), `Line ${line.line}`);
    else this.#mark(null, { ...line, start: 0, end: 0 });
  }

  /** @param {number} pc */
  #chooseInstruction(pc) {
    if (this.#tab === RUN) this.#runTo(new Set([pc]), `The instruction at ${pc}`);
    else this.#markInstruction(pc);
  }

  /**
   * @param {Set<number>} addresses
   * @param {string} name
   */
  #runTo(addresses, name) {
    const index = this.moves.runTo(addresses);
    if (index === null) say(`${name} is not reached in this recording.`);
    else this.go(index);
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
    document.body.classList.toggle("faulted", this.replay.isAtFault && pc === this.replay.pc);
    this.#source.show(place);
    this.#code.mark(pc, near);
    if (this.#tab !== RUN) this.#native?.mark(pc, near);
  }
}

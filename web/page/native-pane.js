// A function on its way through the JIT: its IR after each pass, its Cranelift IR, and its machine code.
// Each line names the instruction that it came from.

import { byId, element } from "./dom.js";
import { Listing } from "./listing.js";
import { stageLines } from "./stages.js";
/** @import { NativeData, NativeFunction } from "./data.js" */
/** @import { Line } from "./listing.js" */
/** @import { Program } from "./program.js" */
/** @import { StageLine } from "./stages.js" */

/** @typedef {{name: string, lines: () => Line[]}} Stage */

export class NativePane {
  #program;
  #native;
  #ir;
  #machine;
  #menu = /** @type {HTMLSelectElement} */ (byId("stage"));
  /** @type {Stage[]} Cranelift IR is the last. */
  #stages = [];
  /** @type {[current: number | null, near: Set<number>]} */
  #marks = [null, new Set()];

  /**
   * @param {Program} program
   * @param {NativeData} native
   * @param {(pc: number) => void} choose
   * @param {AbortSignal} signal
   */
  constructor(program, native, choose, signal) {
    this.#program = program;
    this.#native = native;
    this.#ir = new Listing(byId("clif"), { choose }, signal);
    this.#machine = new Listing(byId("machine"), { choose }, signal);
    this.#menu.addEventListener("change", () => this.turnStage(0), { signal });
  }

  /**
   * Shows a function's own code. If it has none, shows the functions into which it was inlined.
   * @param {number} index
   */
  open(index) {
    const program = this.#program;
    const { functions, whyNone } = this.#native;
    const { entry } = program.functions[index];
    const end = program.functions[index + 1]?.entry ?? Infinity;
    const own = functions.filter((native) => native.entry === entry);
    const hosts = functions.filter(({ clif }) => clif.some(([pc]) => pc !== null && entry <= pc && pc < end));
    const shown = own.length > 0 ? own : hosts;

    const names = shown.map((native) => program.functionName(native.entry));
    const notes = [
      ...(own.length === 0 && hosts.length > 0 ? [`inlined into ${names.join(", ")}`] : []),
      ...(shown.some(({ passes }) => passes === null) ? ["no room for its passes"] : []),
    ];
    byId("native-note").textContent = notes.join("; ");
    const absence = `No native code: ${whyNone ?? "the function is never called, or was optimised away"}`;
    const linesOf = (/** @type {"clif" | "machine"} */ part) =>
      shown.length > 0
        ? shown.flatMap((native) => this.#lines(native, native[part]))
        : [{ gutter: "", text: absence, key: null, className: "prose" }];
    this.#machine.fill(linesOf("machine"));
    this.#stages = [
      ...shown.flatMap((native, index) => this.#passStages(native, shown.length > 1 ? ` in ${names[index]}` : "")),
      { name: "Cranelift IR", lines: () => linesOf("clif") },
    ];
    this.#menu.replaceChildren(...this.#stages.map(({ name }) => element("option", "", name)));
    this.#showStage(this.#stages.length - 1);
  }

  /**
   * Shows a later or an earlier stage, starting over at either end, and scrolls to its first change.
   * @param {number} direction
   */
  turnStage(direction) {
    const count = this.#stages.length;
    const lines = this.#showStage((this.#menu.selectedIndex + direction + count) % count);
    this.#ir.mark(...this.#marks);
    const changed = lines.findIndex(({ className }) => className === "added" || className === "removed");
    if (changed >= 0) this.#ir.reveal(changed, lines.length - 1);
  }

  /**
   * @param {number | null} current
   * @param {Set<number>} near
   */
  mark(current, near) {
    this.#marks = [current, near];
    [this.#ir, this.#machine].forEach((listing) => listing.mark(current, near));
  }

  /** @param {number} index */
  #showStage(index) {
    const lines = this.#stages[index].lines();
    this.#menu.selectedIndex = index;
    this.#ir.fill(lines);
    return lines;
  }

  /**
   * @param {NativeFunction} native
   * @param {string} suffix
   * @returns {Stage[]}
   */
  #passStages(native, suffix) {
    const { passes } = native;
    if (!passes) return [];
    return passes.stages.map(({ pass }, index) => ({
      name: `${index + 1}. after ${pass}${suffix}`,
      lines: () => this.#lines(native, stageLines(passes, index)),
    }));
  }

  /**
   * @param {NativeFunction} native
   * @param {StageLine[]} lines
   * @returns {Line[]}
   */
  #lines({ entry }, lines) {
    const heading = { gutter: "", text: `${this.#program.functionName(entry)}:`, key: null, className: "heading" };
    const rows = lines.map(([pc, text, className], index) => {
      const continues = pc === null || pc === lines[index - 1]?.[0];
      return { gutter: continues ? "" : `${pc} ${this.#program.mnemonic(pc)}`, text, key: pc, className };
    });
    return [heading, ...rows];
  }
}

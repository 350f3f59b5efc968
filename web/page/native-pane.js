// A function's Cranelift IR and machine code. Each line names the instruction that it came from.

import { byId } from "./dom.js";
import { Listing } from "./listing.js";
/** @import { NativeData, NativeFunction } from "./data.js" */
/** @import { Program } from "./program.js" */

export class NativePane {
  #program;
  #native;
  #listings;

  /**
   * @param {Program} program
   * @param {NativeData} native
   * @param {(pc: number) => void} choose
   * @param {AbortSignal} signal
   */
  constructor(program, native, choose, signal) {
    this.#program = program;
    this.#native = native;
    this.#listings = {
      clif: new Listing(byId("clif"), choose, signal),
      machine: new Listing(byId("machine"), choose, signal),
    };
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
    const note = own.length > 0 ? "" : `inlined into ${names.join(", ")}`;
    byId("native-note").textContent = shown.length > 0 ? note : "";
    const absence = `No native code: ${whyNone ?? "the function is never called, or was optimised away"}`;
    for (const part of /** @type {const} */ (["clif", "machine"])) {
      const lines = shown.flatMap((native) => this.#lines(native, part));
      this.#listings[part].fill(
        shown.length > 0 ? lines : [{ gutter: "", text: absence, key: null, className: "prose" }],
      );
    }
  }

  /**
   * @param {number | null} current
   * @param {Set<number>} near
   */
  mark(current, near) {
    Object.values(this.#listings).forEach((listing) => listing.mark(current, near));
  }

  /**
   * @param {NativeFunction} native
   * @param {"clif" | "machine"} part
   */
  #lines(native, part) {
    const heading = {
      gutter: "",
      text: `${this.#program.functionName(native.entry)}:`,
      key: null,
      className: "heading",
    };
    const lines = native[part].map(([pc, text], index) => {
      const continues = pc === null || pc === native[part][index - 1]?.[0];
      return { gutter: continues ? "" : `${pc} ${this.#program.mnemonic(pc)}`, text, key: pc };
    });
    return [heading, ...lines];
  }
}

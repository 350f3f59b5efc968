// Shows the memory at the current step: the stack, the heap, and the arrows from the one to the other.

import { byId, counted, grouped } from "./dom.js";
import { StackPicture } from "./frames.js";
import { crossingArrows } from "./heap-arrows.js";
import { HeapPane } from "./heap-pane.js";
import { HeapPicture } from "./heap-picture.js";
import { Memory } from "./memory.js";
import { WORD_BYTES } from "./replay.js";
import { StackPane } from "./stack-pane.js";
/** @import { Unfolded } from "./folds.js" */
/** @import { Heap } from "./heap.js" */
/** @import { Library } from "./library.js" */
/** @import { Cell } from "./memory.js" */
/** @import { Program } from "./program.js" */
/** @import { Block, Replay } from "./replay.js" */

export class MemoryView {
  #program;
  #replay;
  #library;
  #stack;
  /** It is null if the program allocates nothing. */
  #heap;
  /** @type {Unfolded} */
  #unfolded = {
    pointers: new Set(),
    depths: new Set(),
    blocks: new Set(),
    strings: new Set(),
    showsWords: false,
    cursor: null,
  };

  /**
   * @param {Program} program
   * @param {Replay} replay
   * @param {Library} library
   * @param {(cell: Cell, box: DOMRect) => void} choose
   * @param {AbortSignal} signal
   */
  constructor(program, replay, library, choose, signal) {
    this.#program = program;
    this.#replay = replay;
    this.#library = library;
    const actions = { choose, follow: (/** @type {Block} */ block) => this.#follow(block), redraw: () => this.#draw() };
    const hasHeap = replay.run.heap.pools.some(([, end]) => end > 0) || program.allocates;
    this.#stack = new StackPane(byId("stack"), this.#unfolded, actions, signal);
    this.#heap = hasHeap ? new HeapPane(byId("heap"), this.#unfolded, actions, signal) : null;
    byId("panes").classList.toggle("with-heap", hasHeap);
    byId("words").hidden = !program.isC;
    byId("words").ariaPressed = "false";
    for (const id of ["stack", "heap"]) byId(id).addEventListener("scroll", () => this.#drawCrossing(), { signal });
  }

  /**
   * Draws the current step, with the top of the stack in view, and the block that is being worked on.
   * @param {number | null} [cursor] A byte to show in their place.
   */
  show(cursor = null) {
    this.#unfolded.cursor = cursor;
    const { sp, bp } = this.#replay;
    byId("registers").textContent = `bp = ${bp}   sp = ${sp}`;
    const busy = this.#draw();
    // A word in a folded call of the library has no row.
    const lastFold = [...byId("stack").querySelectorAll("button.fold")].at(-1);
    this.#stack.reveal(
      this.#stack.rowAt(cursor) ?? this.#stack.rowAt(WORD_BYTES * sp) ?? /** @type {HTMLElement} */ (lastFold),
    );
    if (busy?.block) this.#heap?.reveal(this.#heap.rowAt(busy.pointer) ?? this.#heap.boxes.get(busy.block));
    this.#drawCrossing();
  }

  /**
   * Shows a value that was chosen at another step, with its row where it was then, so that a second click hits it again.
   * @param {number} pointer
   * @param {DOMRect} box
   */
  showChosen(pointer, box) {
    this.show(pointer);
    this.#stack.hold(pointer, box);
    this.#heap?.hold(pointer, box);
    this.#drawCrossing();
  }

  /** Switches between values by their types and the machine's words. */
  toggleWords() {
    if (!this.#program.isC) return;
    this.#unfolded.showsWords = !this.#unfolded.showsWords;
    byId("words").ariaPressed = `${this.#unfolded.showsWords}`;
    this.show(this.#unfolded.cursor);
  }

  /** Draws both panes, and returns the byte of the heap that matters most at this step, if there is one. */
  #draw() {
    const [program, replay, unfolded] = [this.#program, this.#replay, this.#unfolded];
    const memory = new Memory(program, replay, unfolded);
    const stack = new StackPicture(program, replay, memory, this.#library, unfolded);
    this.#stack.draw(stack.boxes(), replay);
    if (!this.#heap) return undefined;
    const picture = new HeapPicture(program, memory, unfolded, stack.wanted);
    this.#heap.draw({ picture, memory, program, replay });
    byId("heap-summary").textContent = replay.run.isChecked ? summaryOf(memory.heap) : "";
    this.#drawCrossing();
    return stack.wanted.map((pointer) => ({ pointer, block: memory.heap.blockAt(pointer) })).find(({ block }) => block);
  }

  #drawCrossing() {
    const heap = this.#heap;
    if (!heap) return;
    const arrows = this.#stack.drawn.flatMap(({ cell, row }) => heap.arrowOf(cell, row) ?? []);
    const sheet = byId("crossing");
    sheet.replaceChildren(crossingArrows(arrows, { stack: byId("stack"), heap: byId("heap"), sheet }));
  }

  /** @param {Block} block */
  #follow(block) {
    if (!this.#heap) return;
    if (!this.#heap.boxes.has(block)) this.#unfolded.blocks.add(block.serial);
    this.#draw();
    const box = this.#heap.boxes.get(block);
    box?.classList.add("followed");
    this.#heap.reveal(box);
    byId("heap-pane").scrollIntoView({ block: "nearest" });
    byId("heap").focus({ preventScroll: true });
  }
}

/** @param {Heap} heap */
function summaryOf(heap) {
  const live = heap.blocks.filter(({ isFreed, isStacked }) => !isFreed && !isStacked);
  const lost = live.filter((block) => heap.isUnreachable(block)).length;
  return `${counted(live.length, "block")} in use${lost > 0 ? `, ${grouped(lost)} unreachable` : ""}`;
}

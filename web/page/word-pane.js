// What the panes of the stack and the heap share: rows of words, which the mouse or the keyboard can choose.

import { element, scrollToShow } from "./dom.js";
import { commandKey } from "./keys.js";
/** @import { Unfolded } from "./folds.js" */
/** @import { Word } from "./memory.js" */
/** @import { Block } from "./replay.js" */

/**
 * @typedef {object} WordActions
 * @property {(word: Word, box: DOMRect) => void} choose
 * @property {(block: Block) => void} follow Brings a block into view.
 * @property {() => void} redraw Is called when more has been unfolded.
 */

export class WordPane {
  /** @type {{word: Word, row: HTMLElement}[]} The words now drawn, from the top down. */
  drawn = [];
  /** @type {HTMLElement | undefined} The row that the keys act on. */
  #cursorRow;

  /**
   * @param {HTMLElement} pane
   * @param {Unfolded} unfolded
   * @param {WordActions} actions
   * @param {AbortSignal} signal
   */
  constructor(pane, unfolded, actions, signal) {
    this.pane = pane;
    this.unfolded = unfolded;
    this.actions = actions;
    pane.addEventListener("keydown", (event) => this.#press(event), { signal });
  }

  /** @param {number | null} address */
  rowAt(address) {
    return this.drawn.find(({ word }) => word.address === address)?.row;
  }

  /** @param {HTMLElement} [row] */
  reveal(row) {
    if (!row) return;
    const [pane, box] = [this.pane.getBoundingClientRect(), row.getBoundingClientRect()];
    const top = box.top - pane.top + this.pane.scrollTop;
    scrollToShow(this.pane, top, top + box.height);
    if (box.left < pane.left || box.right > pane.right) {
      this.pane.scrollLeft += box.left - pane.left - Math.max(0, pane.width - box.width) / 2;
    }
  }

  /**
   * Makes `row` stand for a word.
   * @param {Word} word
   * @param {HTMLElement} row
   */
  register(word, row) {
    row.title = `${word.name} ${word.note}`.trim();
    row.classList.toggle("points", word.target !== null);
    row.classList.toggle("unset", word.isUnset);
    row.classList.toggle("dangling", word.isDangling);
    row.addEventListener("click", () => getSelection()?.isCollapsed !== false && this.#choose(word, row));
    this.drawn.push({ word, row });
    return row;
  }

  /**
   * Returns a word's note. That of a pointer into the heap is a link to its block.
   * @param {Word} word
   * @param {string} [text]
   */
  note({ note, block }, text = note) {
    if (!block) return text ? element("span", "note", text) : "";
    const link = element("button", "note", text);
    link.title = `Show block ${block.serial}`;
    link.addEventListener("click", (event) => {
      event.stopPropagation();
      this.actions.follow(block);
    });
    return link;
  }

  /**
   * @param {string} label
   * @param {() => void} unfold
   */
  fold(label, unfold) {
    return this.unfolding(element("button", "fold", `⋯ ${label}`), unfold);
  }

  /**
   * @param {HTMLElement} button
   * @param {() => void} unfold
   */
  unfolding(button, unfold) {
    button.addEventListener("click", () => {
      unfold();
      this.actions.redraw();
      this.pane.focus({ preventScroll: true });
    });
    return button;
  }

  /**
   * Puts a new drawing in place of the old one.
   * @param {HTMLElement} content
   * @param {number[]} written
   * @param {number | null} cursor
   */
  replace(content, written, cursor) {
    const marked = new Set(written);
    for (const { word, row } of this.drawn) row.classList.toggle("written", marked.has(word.address));
    this.#moveCursor(this.rowAt(cursor));
    const { scrollLeft, scrollTop } = this.pane;
    this.pane.replaceChildren(content);
    this.pane.scrollTo(scrollLeft, scrollTop);
  }

  /**
   * Moves a word's row to `before`, if that place on the screen is in this pane.
   * @param {number} address
   * @param {DOMRect} before
   */
  hold(address, before) {
    const { left: paneLeft, right, top: paneTop, bottom } = this.pane.getBoundingClientRect();
    if (before.right < paneLeft || before.left > right || before.bottom < paneTop || before.top > bottom) return;
    const [after, content] = [this.rowAt(address)?.getBoundingClientRect(), this.pane.firstElementChild];
    if (!after || !(content instanceof HTMLElement)) return;
    const [left, top] = [this.pane.scrollLeft + after.left - before.left, this.pane.scrollTop + after.top - before.top];
    // Where the pane cannot scroll that far, a margin makes the room.
    content.style.margin = `${Math.max(0, -top)}px 0 ${top > 0 ? this.pane.clientHeight : 0}px ${Math.max(0, -left)}px`;
    this.pane.scrollTo(left, top);
  }

  /**
   * @param {Word} word
   * @param {HTMLElement} row
   */
  #choose(word, row) {
    this.actions.choose(word, row.getBoundingClientRect());
  }

  /** @param {HTMLElement} [row] */
  #moveCursor(row) {
    this.#cursorRow?.classList.remove("cursor");
    this.#cursorRow = row;
    row?.classList.add("cursor");
  }

  /**
   * Handles the keys that move the cursor and choose its word.
   * @param {KeyboardEvent} event
   */
  #press(event) {
    const key = commandKey(event) ?? "";
    const direction = { ArrowUp: -1, ArrowDown: 1 }[key];
    const at = this.drawn.findIndex(({ row }) => row === this.#cursorRow);
    if (direction) {
      const next = at < 0 ? this.drawn.at(Math.min(direction, 0)) : (this.drawn[at + direction] ?? this.drawn[at]);
      if (!next) return;
      this.unfolded.cursor = next.word.address;
      this.#moveCursor(next.row);
      this.pane.focus();
      this.reveal(next.row);
    } else if (key === "Enter" && event.target === this.pane && at >= 0) {
      this.#choose(this.drawn[at].word, this.drawn[at].row);
    } else {
      return;
    }
    event.preventDefault();
  }
}

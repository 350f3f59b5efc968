// What the panes of the stack and the heap share: rows of values, which the mouse or the keyboard can choose.

import { element, scrollToShow } from "./dom.js";
import { commandKey } from "./keys.js";
import { overlap } from "./replay.js";
/** @import { Unfolded } from "./folds.js" */
/** @import { Cell } from "./memory.js" */
/** @import { Block, Span } from "./replay.js" */

/**
 * @typedef {object} WordActions
 * @property {(cell: Cell, box: DOMRect) => void} choose
 * @property {(block: Block) => void} follow Brings a block into view.
 * @property {() => void} redraw Is called when more has been unfolded.
 */

export class WordPane {
  /** @type {{cell: Cell, row: HTMLElement}[]} The values now drawn, from the top down. */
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

  /**
   * Returns the row of the value that holds a byte. A character comes before its string.
   * @param {number | null} pointer
   */
  rowAt(pointer) {
    const rows = this.drawn.filter(({ cell }) => pointer !== null && cell.start <= pointer && pointer < cell.end);
    return (rows.find(({ cell }) => !cell.isString) ?? rows[0])?.row;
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
   * Makes `row` stand for a value.
   * @param {Cell} cell
   * @param {HTMLElement} row
   */
  register(cell, row) {
    row.title = `${cell.name} ${cell.note}`.trim();
    row.classList.toggle("points", cell.target !== null);
    row.classList.toggle("string", cell.isString);
    row.classList.toggle("unset", cell.isUnset);
    row.classList.toggle("dangling", cell.isDangling);
    row.addEventListener("click", () => getSelection()?.isCollapsed !== false && this.#choose(cell, row));
    this.drawn.push({ cell, row });
    return row;
  }

  /**
   * Returns a value's note. That of a pointer into the heap is a link to its block, and that of a string opens it.
   * @param {Cell} cell
   * @param {string} [text]
   */
  note({ note, block, isString, start }, text = note) {
    if (!block && !isString) return text ? element("span", "note", text) : "";
    const link = element("button", "note", text);
    link.addEventListener("click", (event) => event.stopPropagation());
    if (block) {
      link.title = `Show block ${block.serial}`;
      link.addEventListener("click", () => this.actions.follow(block));
      return link;
    }
    const { strings } = this.unfolded;
    link.title = "Show or hide the characters";
    link.ariaExpanded = `${strings.has(start)}`;
    return this.unfolding(link, () => strings.delete(start) || strings.add(start));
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
   * @param {Span[]} written
   * @param {number | null} cursor
   */
  replace(content, written, cursor) {
    for (const { cell, row } of this.drawn) {
      row.classList.toggle(
        "written",
        written.some((span) => overlap(span, cell)),
      );
    }
    this.#moveCursor(this.rowAt(cursor));
    const { scrollLeft, scrollTop } = this.pane;
    this.pane.replaceChildren(content);
    this.pane.scrollTo(scrollLeft, scrollTop);
  }

  /**
   * Moves a value's row to `before`, if that place on the screen is in this pane.
   * @param {number} pointer
   * @param {DOMRect} before
   */
  hold(pointer, before) {
    const { left: paneLeft, right, top: paneTop, bottom } = this.pane.getBoundingClientRect();
    if (before.right < paneLeft || before.left > right || before.bottom < paneTop || before.top > bottom) return;
    const [after, content] = [this.rowAt(pointer)?.getBoundingClientRect(), this.pane.firstElementChild];
    if (!after || !(content instanceof HTMLElement)) return;
    const [left, top] = [this.pane.scrollLeft + after.left - before.left, this.pane.scrollTop + after.top - before.top];
    // Where the pane cannot scroll that far, a margin makes the room.
    content.style.margin = `${Math.max(0, -top)}px 0 ${top > 0 ? this.pane.clientHeight : 0}px ${Math.max(0, -left)}px`;
    this.pane.scrollTo(left, top);
  }

  /**
   * @param {Cell} cell
   * @param {HTMLElement} row
   */
  #choose(cell, row) {
    this.actions.choose(cell, row.getBoundingClientRect());
  }

  /** @param {HTMLElement} [row] */
  #moveCursor(row) {
    this.#cursorRow?.classList.remove("cursor");
    this.#cursorRow = row;
    row?.classList.add("cursor");
  }

  /**
   * Handles the keys that move the cursor and choose its value.
   * @param {KeyboardEvent} event
   */
  #press(event) {
    const key = commandKey(event) ?? "";
    const direction = { ArrowUp: -1, ArrowDown: 1 }[key];
    const at = this.drawn.findIndex(({ row }) => row === this.#cursorRow);
    if (direction) {
      const next = at < 0 ? this.drawn.at(Math.min(direction, 0)) : (this.drawn[at + direction] ?? this.drawn[at]);
      if (!next) return;
      this.unfolded.cursor = next.cell.start;
      this.#moveCursor(next.row);
      this.pane.focus();
      this.reveal(next.row);
    } else if (key === "Enter" && event.target === this.pane && at >= 0) {
      this.#choose(this.drawn[at].cell, this.drawn[at].row);
    } else {
      return;
    }
    event.preventDefault();
  }
}

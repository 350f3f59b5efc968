// Sees to it that no work is lost. The work is kept twice: at once as a draft, and a moment later in the address.
//
// Each entry of the browser's history names its draft. So a reload or the Back button finds the latest edit,
// even one that the address has not got yet or has no room for.

import { loadDraft, newDraftId, storeDraft } from "./drafts.js";
import { hashOf, readLink } from "./link.js";
import { notify } from "./notice.js";
import { EMPTY_WORK } from "./work.js";
/** @import { Work } from "./work.js" */

/** Browsers refuse to change the address many times a second. */
const LINK_DELAY_MS = 350;
/** A shorter text is not worth a draft of its own when it is typed over. */
const MIN_KEPT_LENGTH = 20;
const LINE_LENGTH = 30;

export class Keeper {
  #work = EMPTY_WORK;
  /** It is empty while the work is as a link or an example gave it. */
  #draftId = "";
  /** The work can be had again without the address. */
  #isStored = true;
  #isInAddress = true;
  #timer = 0;
  /** Packing takes a while. The links are numbered, so that none replaces a later one or reaches another entry. */
  #linksBegun = 0;
  #lastOutdated = 0;

  constructor() {
    addEventListener("beforeunload", (event) => this.#isStored || this.#isInAddress || event.preventDefault());
  }

  /**
   * Returns the work of the current entry of the history, or null if it has none. It fails if the link is damaged.
   * @returns {Promise<Work | null>}
   */
  async read() {
    this.#cancel();
    this.#lastOutdated = this.#linksBegun;
    // What is still in the editors belongs to another entry, whose link it must not replace.
    this.#work = EMPTY_WORK;
    this.#draftId = "";
    return loadDraft(history.state?.draft)?.work ?? readLink();
  }

  /**
   * Takes note of the work that the current entry has put in the editors.
   * @param {Work} work
   */
  adopt(work) {
    this.#work = work;
    this.#isStored = this.#isInAddress = true;
    if (loadDraft(history.state?.draft)) this.#edit(history.state.draft);
  }

  /** @param {Work} work */
  edited(work) {
    const before = this.#work;
    this.#work = work;
    // A draft stays as it is if it has been pasted over, or if another tab has gone on with it.
    const isOwn = JSON.stringify(loadDraft(this.#draftId)?.work) === JSON.stringify(before);
    const isTaken = this.#isStored && !isOwn;
    const isPastedOver = isReplaced(before.text, work.text) || isReplaced(before.code, work.code);
    this.#store(this.#draftId && !isTaken && !isPastedOver ? this.#draftId : newDraftId());
  }

  /**
   * Starts a new entry of the history, so that the Back button returns to the work before.
   * @param {Work} work
   * @param {boolean} isOwn It is the user's, and not an example.
   */
  push(work, isOwn) {
    history.pushState(null, "", "#");
    this.#lastOutdated = this.#linksBegun;
    this.#work = work;
    this.#draftId = "";
    this.#isStored = true;
    if (isOwn) this.#store(newDraftId());
    return this.#saveLinkOrSay();
  }

  /** Tells whether the work would survive being replaced. */
  async isSafe() {
    return (await this.saveLink()) !== null || this.#isStored;
  }

  /** Returns the link to the work, or null if it is too large for one. The address then keeps the last that fitted. */
  async saveLink() {
    this.#cancel();
    const [work, number] = [this.#work, ++this.#linksBegun];
    const hash = await hashOf(work);
    if (hash === null) return null;
    if (number > this.#lastOutdated) {
      this.#lastOutdated = number;
      history.replaceState(history.state, "", hash);
      this.#isInAddress = work === this.#work;
    }
    return new URL(hash, location.href).href;
  }

  async #saveLinkOrSay() {
    if ((await this.saveLink()) !== null) return;
    const fate = this.#isStored
      ? "This browser keeps it under Recent."
      : "The browser does not keep it either, so choose Save before you leave.";
    notify(`This is too large for a link. ${fate}`);
  }

  /** @param {string} id */
  #store(id) {
    this.#isStored = storeDraft(id, this.#work);
    // An older draft must not win over the address at a reload.
    this.#edit(this.#isStored ? id : "");
  }

  /** @param {string} id */
  #edit(id) {
    this.#draftId = id;
    if ((history.state?.draft ?? "") !== id) history.replaceState({ draft: id }, "");
    this.#isInAddress = false;
    // Further edits do not put this off, so steady typing is saved too.
    this.#timer ||= setTimeout(() => this.#saveLinkOrSay(), LINK_DELAY_MS);
  }

  #cancel() {
    clearTimeout(this.#timer);
    this.#timer = 0;
  }
}

/**
 * Tells whether one edit has taken away half of a text, or about a line. Exercises often share all the rest.
 * @param {string} before
 * @param {string} after
 */
function isReplaced(before, after) {
  const kept = Math.max(Math.ceil(before.length / 2), before.length - LINE_LENGTH);
  if (before.length < MIN_KEPT_LENGTH) return false;
  let [start, end] = [0, 0];
  while (start < kept && before[start] === after[start]) start++;
  while (start + end < kept && before.at(-1 - end) === after.at(-1 - end)) end++;
  return start + end < kept;
}

// Keeps the work in the page's address. It stands after the `#`, which a browser sends to no server.

import { notify } from "./notice.js";
import { pack, unpack } from "./packing.js";
import { EMPTY_WORK, MAX_BYTES } from "./work.js";
/** @import { Work } from "./work.js" */

export const TOO_LARGE = "This is too large for a link, so a reload or the Back button will not bring it back.";

const PREFIX = "#program=";
/** Browsers take addresses of one or two million characters. */
const MAX_LINK_LENGTH = 1_000_000;
/** Browsers refuse to change the address many times a second. */
const SAVE_DELAY_MS = 350;

/**
 * Returns the work that the address holds, or null if it holds none. It fails if the link is damaged.
 * @returns {Promise<Work | null>}
 */
export async function readLink() {
  if (!location.hash.startsWith(PREFIX)) return null;
  const found = JSON.parse(await (await unpack(location.hash.slice(PREFIX.length), MAX_BYTES)).text());
  if (typeof found?.text !== "string") throw new TypeError("it holds no program");
  const fields = Object.entries(EMPTY_WORK).map(([name, empty]) => {
    return [name, typeof found[name] === typeof empty ? found[name] : empty];
  });
  return Object.fromEntries(fields);
}

/**
 * Returns the part of the link from the `#` on, or null if the work is too large for one.
 * @param {Work} work
 */
async function hashOf(work) {
  const json = JSON.stringify(work);
  if (new Blob([json]).size > MAX_BYTES) return null;
  const hash = PREFIX + (await pack(json));
  return hash.length > MAX_LINK_LENGTH ? null : hash;
}

export class AddressBar {
  #currentWork;
  #timer = 0;
  /** Packing takes a while, and the changes must still reach the address in their order. */
  #queue = Promise.resolve(true);

  /** @param {() => Work} currentWork */
  constructor(currentWork) {
    this.#currentWork = currentWork;
  }

  /** Saves after a moment. Further calls do not put that off, so steady typing is saved too. */
  saveSoon() {
    this.#timer ||= setTimeout(async () => {
      if (!(await this.save())) notify(TOO_LARGE);
    }, SAVE_DELAY_MS);
  }

  cancel() {
    clearTimeout(this.#timer);
    this.#timer = 0;
  }

  /**
   * Tells whether the work fits in a link. If it does not, the address holds none.
   * @param {"replaceState" | "pushState"} how After `pushState`, the browser's Back button returns to the work before.
   */
  save(how = "replaceState") {
    const work = this.#currentWork();
    this.cancel();
    const write = async () => {
      const hash = await hashOf(work);
      history[how](null, "", hash ?? "#");
      return hash !== null;
    };
    return (this.#queue = this.#queue.then(write, write));
  }
}

// What the build puts into the page besides its script.

import { byId } from "../page/dom.js";
/** @import { Work } from "./work.js" */

/**
 * @typedef {object} Contents
 * @property {string} module The WebAssembly module, packed as `packing.js` does it.
 * @property {string} worker The script of a worker.
 * @property {Example[]} examples
 *
 * @typedef {{title: string, work: Partial<Work>}} Example
 */

/** @returns {Contents} */
export function loadContents() {
  return JSON.parse(byId("data").textContent);
}

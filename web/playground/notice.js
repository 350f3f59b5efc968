// One line under the header, for what belongs to no pane.

import { byId } from "../page/dom.js";

/** @param {string} text If it is empty, the line goes away. */
export function notify(text) {
  byId("notice").textContent = text;
}

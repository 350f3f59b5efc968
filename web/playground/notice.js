// One line under the header, for what belongs to no pane.

import { byId, element } from "../page/dom.js";

/**
 * @param {string} text If it is empty, the line goes away.
 * @param {{label: string, run: () => void}} [offer] A button after the text.
 */
export function notify(text, offer) {
  byId("notice").textContent = text;
  if (offer)
    byId("notice")
      .appendChild(element("button", "", offer.label))
      .addEventListener("click", offer.run);
}

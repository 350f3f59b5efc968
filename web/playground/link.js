// Links that hold the work. It stands after the `#`, which a browser sends to no server.

import { notify } from "./notice.js";
import { pack, unpack } from "./packing.js";
import { MAX_BYTES, workFrom } from "./work.js";
/** @import { Work } from "./work.js" */

const PREFIX = "#program=";
/** Browsers take addresses of one or two million characters. */
const MAX_LINK_LENGTH = 1_000_000;

/**
 * Returns the work that the address holds, or null if it holds none. It fails if the link is damaged.
 * @returns {Promise<Work | null>}
 */
export async function readLink() {
  if (!location.hash.startsWith(PREFIX)) return null;
  return workFrom(JSON.parse(await (await unpack(location.hash.slice(PREFIX.length), MAX_BYTES)).text()));
}

/**
 * Returns the part of the link from the `#` on, or null if the work is too large for one.
 * @param {Work} work
 */
export async function hashOf(work) {
  const json = JSON.stringify(work);
  if (new Blob([json]).size > MAX_BYTES) return null;
  const hash = PREFIX + (await pack(json));
  return hash.length > MAX_LINK_LENGTH ? null : hash;
}

/**
 * Puts a link on the clipboard. It must be called in the click itself, since WebKit lets nothing be copied
 * after an `await`. It does take the promise of a text.
 * @param {Promise<string | null>} link
 */
export async function copyLink(link) {
  let isCopied = true;
  try {
    const text = link.then((found) => (found ? new Blob([found], { type: "text/plain" }) : Promise.reject()));
    text.catch(() => {});
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": text })]);
  } catch {
    isCopied = false;
  }
  if (!(await link)) return notify("This is too large for a link. Choose Save, and send the file.");
  const where = isCopied
    ? "The link is copied. It holds the program, its arguments and input, and your code."
    : "The link is in the address bar. Copy it from there, since the browser does not let this page do so.";
  const isLocal = location.protocol === "file:";
  notify(
    isLocal
      ? `${where} It names a file on your disk, so nobody else can open it. To share your work, choose Save.`
      : where,
  );
}

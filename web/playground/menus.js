// The two menus of the user's work: Recent offers the drafts, and Save the files.

import { byId, element } from "../page/dom.js";
import { recentDrafts } from "./drafts.js";
import { notify } from "./notice.js";
import { Runner } from "./runner.js";
import { jobOf, stemOf } from "./work.js";
/** @import { Form } from "./form.js" */
/** @import { Workers } from "./runner.js" */
/** @import { Work } from "./work.js" */

const PREVIEW_LENGTH = 200;

/** @param {(work: Work) => void} replace */
export function offerDrafts(replace) {
  byId("recent").addEventListener("click", () => {
    const buttons = recentDrafts().map(({ time, work }) => {
      const when = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
      const preview = work.text.slice(0, PREVIEW_LENGTH).replace(/\s+/g, " ");
      const button = element("button", "", element("span", "", `${work.name}, ${when}`), element("code", "", preview));
      button.addEventListener("click", () => {
        byId("recent-menu").hidePopover();
        replace(work);
      });
      return button;
    });
    byId("drafts").replaceChildren(...(buttons.length > 0 ? buttons : ["Nothing has been edited here yet."]));
  });
}

/**
 * @param {Workers} workers
 * @param {Form} form
 */
export function offerFiles(workers, form) {
  const runner = new Runner(workers);
  const translate = (/** @type {boolean} */ isListing) => {
    const job = jobOf(form.work);
    let errors = "";
    runner.start({ translate: { job, isListing } }, (event) => {
      if (event.event === "answered")
        download(stemOf(job.program.name) + (isListing ? ".txt" : ".out"), `${event.answer}`);
      if (event.event === "printed") errors += event.errors;
      if (event.event === "ended" && event.status) notify(`There is no code to save. ${errors.split("\n")[0]}`);
    });
  };
  const actions = {
    "save-source": () => download(jobOf(form.work).program.name, form.work.text),
    "save-code": () => translate(false),
    "save-listing": () => translate(true),
  };
  for (const [id, action] of Object.entries(actions)) {
    byId(id).addEventListener("click", () => {
      byId("save-menu").hidePopover();
      action();
    });
  }
}

/**
 * @param {string} name
 * @param {string} text
 */
function download(name, text) {
  const link = element("a", "");
  // A browser would add `.txt` to the name of a file whose type is text.
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Opens the files that the user drops on the page or chooses.

import { byId } from "../page/dom.js";
import { field } from "./form.js";
import { notify } from "./notice.js";
import { Runner } from "./runner.js";
import { EMPTY_WORK, MAX_BYTES } from "./work.js";
/** @import { Form } from "./form.js" */
/** @import { Workers } from "./runner.js" */
/** @import { Work } from "./work.js" */

/** @typedef {{name: string, text: string, isSource: boolean}} Opened */

/**
 * @param {Workers} workers
 * @param {Form} form
 * @param {(work: Work) => void} replace
 */
export function acceptFiles(workers, form, replace) {
  const runner = new Runner(workers);
  const open = async (/** @type {File[]} */ files, /** @type {boolean} */ isForOwnPane) => {
    try {
      const opened = [];
      // Three files are enough to tell that there are too many.
      for (const file of files.slice(0, 3)) opened.push(await decode(runner, file));
      if (opened.length > 0) replace(withFiles(form.work, opened, isForOwnPane));
    } catch (error) {
      notify(error instanceof Error ? error.message : `${error}`);
    }
  };

  for (const id of ["open", "open-code"]) {
    const chooser = field(`${id}-chooser`);
    byId(id).addEventListener("click", () => chooser.click());
    chooser.addEventListener("change", () => {
      open([...(chooser.files ?? [])], id === "open-code");
      chooser.value = "";
    });
  }

  // The listeners capture the event, since an editor would paste the file into its text.
  const take = (/** @type {DragEvent} */ event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    const isOnOwnPane = event.target instanceof Node && byId("own-pane").contains(event.target);
    if (event.type === "drop") open([...event.dataTransfer.files], isOnOwnPane);
  };
  addEventListener("dragover", take, { capture: true });
  addEventListener("drop", take, { capture: true });
}

/**
 * Lets mcjit find the file's encoding, and refuse what is not text.
 * @param {Runner} runner
 * @param {File} file
 * @returns {Promise<Opened>}
 */
async function decode(runner, file) {
  const { name, size } = file;
  if (size > MAX_BYTES)
    throw new Error(`error: ${name} is larger than the playground's limit of ${MAX_BYTES >> 20} MiB`);
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Error(`error: the browser cannot read ${name}; it may be a folder`);
  });
  return new Promise((resolve, reject) => {
    let errors = "";
    runner.start({ decode: { name, bytes: [...new Uint8Array(buffer)] } }, (event) => {
      if (event.event === "decoded") resolve({ name, text: event.text, isSource: event.isSource });
      if (event.event === "printed") errors += event.errors;
      if (event.event === "ended" && event.status) reject(new Error(errors));
    });
  });
}

/**
 * @param {Work} work
 * @param {Opened[]} files
 * @param {boolean} isForOwnPane
 * @returns {Work}
 */
function withFiles(work, files, isForOwnPane) {
  const [source, code] = [files.find((file) => file.isSource), files.find((file) => !file.isSource)];
  if (files.length === 2 && source && code) return { ...withProgram(work, source), code: code.text };
  if (files.length > 1) throw new Error("error: the playground opens one program, or a source together with its code");
  if (code) return isForOwnPane ? { ...work, code: code.text } : withProgram(work, code);
  // A source may be dropped after its code, which therefore stays.
  return { ...withProgram(work, files[0]), code: work.code };
}

/**
 * A new version of the same file keeps its arguments, its input and the other settings.
 * @param {Work} work
 * @param {Opened} file
 */
function withProgram(work, { name, text }) {
  return { ...(name === work.name ? work : EMPTY_WORK), name, text };
}

// Opens the files that the user drops on the page or chooses.

import { byId } from "../page/dom.js";
import { field } from "./form.js";
import { notify } from "./notice.js";
import { Runner } from "./runner.js";
import { EMPTY_WORK, MAX_BYTES, stemOf } from "./work.js";
/** @import { Workers } from "./runner.js" */
/** @import { Work } from "./work.js" */

/**
 * @typedef {{name: string, text: string, isSource: boolean}} Opened
 *
 * @typedef {object} Current What the editors hold.
 * @property {Work} work
 * @property {Work} [example] The example whose text the program still is.
 * @property {boolean} isSource
 */

/**
 * @param {Workers} workers
 * @param {() => Current} current
 * @param {(work: Work) => Promise<boolean>} replace
 */
export function acceptFiles(workers, current, replace) {
  const runner = new Runner(workers);
  /** @type {Opened | undefined} The latest code that was opened. */
  let latestCode;
  const open = async (/** @type {File[]} */ files, /** @type {boolean} */ isForOwnPane) => {
    try {
      const opened = [];
      // Three files are enough to tell that there are too many.
      for (const file of files.slice(0, 3)) opened.push(await decode(runner, file));
      if (opened.length === 0) return;
      const [now, code] = [current(), opened.find((file) => !file.isSource)];
      const isCompared = code && opened.length === 1 && (isForOwnPane || isCodeOf(code, now));
      const work = isCompared ? { ...now.work, code: code.text } : withFiles(now, opened, latestCode);
      latestCode = code ?? latestCode;
      if (!(await replace(work)) || !isCompared || isForOwnPane) return;
      const runAlone = () => replace(withProgram(EMPTY_WORK, code));
      notify(`${code.name} is compared with ${work.name}.`, { label: "Run it alone", run: runAlone });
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
 * Tells whether code seems to be made from the program: it has its name, or the program is the user's own source.
 * @param {Opened} code
 * @param {Current} current
 */
function isCodeOf(code, { work, example, isSource }) {
  if (!isSource || !work.text.trim()) return false;
  return stemOf(code.name) === stemOf(work.name) || !example;
}

/**
 * @param {Current} current
 * @param {Opened[]} files
 * @param {Opened | undefined} latestCode
 * @returns {Work}
 */
function withFiles(current, files, latestCode) {
  const [source, code] = [files.find((file) => file.isSource), files.find((file) => !file.isSource)];
  if (files.length === 2 && source && code) return { ...withProgram(current.work, source), code: code.text };
  if (files.length > 1) throw new Error("error: the playground opens one program, or a source together with its code");
  return { ...withProgram(current.work, files[0]), code: source ? codeFor(source, current, latestCode) : "" };
}

/**
 * Returns the code in the editors if it was put there for this source. That of another source would only fail.
 * @param {Opened} source
 * @param {Current} current
 * @param {Opened | undefined} latestCode
 */
function codeFor(source, { work, example, isSource }, latestCode) {
  const isNamesake = (/** @type {{name: string} | undefined} */ file) =>
    file && stemOf(file.name) === stemOf(source.name);
  if (!isSource && isNamesake(work)) return work.text;
  const hadNoSource = example ? example.code !== work.code : !work.text.trim();
  const wasOpenedForIt = isNamesake(latestCode) && latestCode?.text.replace(/\r\n?/g, "\n") === work.code;
  return hadNoSource || wasOpenedForIt || source.name === work.name ? work.code : "";
}

/**
 * A new version of the same file keeps its arguments, its input and the other settings.
 * @param {Work} work
 * @param {Opened} file
 */
function withProgram(work, { name, text }) {
  return { ...(name === work.name ? work : EMPTY_WORK), name, text };
}

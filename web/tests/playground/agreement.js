// Gives a case to the command and to the playground's module, and compares what they say.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { Machine } from "../../playground/machine.js";
import { PAGE } from "./page.js";

/** The module is taken out of the page, so that it is the one that users get. */
const MODULE = new WebAssembly.Module(
  gunzipSync(Buffer.from(/"module":"(.*?)"/.exec(fs.readFileSync(PAGE, "utf8"))[1], "base64url")),
);
/** The command names its flags where the playground names its controls, or nothing. */
const OWN_HELP = new RegExp(
  [
    "(?<=help: )(arguments follow the file|write them in the field).*",
    "(?<=needs more memory, ).*",
    "pass `--lang c`|choose C under Language",
    "(?<=on your own machine with ).*",
    "; `--dialect` chooses another",
    "; `--heap WORDS` makes it larger",
    "declare it (in a file for `--instructions`|with `.instruction`)",
  ].join("|"),
  "g",
);

let listener;
const machine = new Machine(MODULE, (event) => listener(event));

/** Returns the events of a request by their names, and its two streams. It gives up at the event `last`. */
export function serve(request, last) {
  const result = { output: "", errors: "" };
  listener = (event) => {
    if (result[last]) return;
    result[event.event] = event;
    result.output += event.output ?? "";
    result.errors += event.errors ?? "";
    if (event.event === last) throw new Error("the rest is not needed");
  };
  machine.serve(request);
  return result;
}

/** Returns the playground's settings for a case, or in `lacks` what it would need. */
export function express({ files, words: [command, ...words], isRefusedFile }) {
  if (isRefusedFile) return { lacks: "a folder that is not granted" };
  if (!["run", "check", "diff"].includes(command)) return { lacks: command };
  const job = { language: "", optimise: false, arguments: [] };
  const names = [];
  while (words.length > 0) {
    const word = words.shift();
    if (word === "--") job.arguments.push(...words.splice(0));
    else if (word === "-O") job.optimise = true;
    else if (word === "--lang") job.language = words.shift();
    // A program in the playground has an empty folder, which it may always use.
    else if (word === "--dir" && words[0] === ".") words.shift();
    else if (/^-\D/.test(word)) return { lacks: word };
    else (word in files ? names : job.arguments).push(word);
  }
  const wanted = command === "diff" ? 2 : 1;
  return names.length === wanted && Object.keys(files).length === wanted ? { job, names } : { lacks: "more files" };
}

function mcjit({ files, input }, words) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), "mcjit-case-"));
  for (const [name, bytes] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
    fs.writeFileSync(path.join(cwd, name), bytes);
  }
  const done = spawnSync(path.resolve(process.env.MCJIT), words, { cwd, input, encoding: "utf8", maxBuffer: 1 << 26 });
  fs.rmSync(cwd, { recursive: true });
  return { output: done.stdout, errors: done.stderr.replace(OWN_HELP, ""), status: done.status };
}

function streamsOf({ output, errors, ended }) {
  return { output, errors: errors.replace(OWN_HELP, ""), status: ended.status };
}

/** Fails unless both say the same of a case that the playground can express. */
export function compare(testCase) {
  const { job: settings, names } = express(testCase);
  const [command, ...words] = testCase.words;
  const opened = names.map((name) => serve({ decode: { name, bytes: [...Buffer.from(testCase.files[name])] } }));
  const refusal = opened.find(({ decoded }) => !decoded);
  if (refusal) return assert.deepEqual(streamsOf(refusal), mcjit(testCase, testCase.words));

  // An editor holds lines, and joins them with line feeds.
  const [program, code] = names.map((name, at) => ({ name, text: opened[at].decoded.text.replace(/\r\n?/g, "\n") }));
  const job = { ...settings, program, input: testCase.input };
  if (command === "diff") {
    const result = serve({ diff: { job, code } });
    return assert.deepEqual(
      streamsOf({ ...result, output: result.judged?.report ?? "" }),
      mcjit(testCase, testCase.words),
    );
  }

  const result = serve({ run: job }, command === "check" ? "checked" : undefined);
  const check = mcjit(testCase, ["check", program.name, ...(job.language ? ["--lang", job.language] : [])]);
  assert.equal(result.checked?.messages.replace(OWN_HELP, ""), check.errors, result.errors);
  assert.equal(result.checked.kind === undefined, check.status !== 0);
  if (command === "check") return;

  // `run` starts with what `check` says, but leaves out the verifier's part.
  const run = mcjit(testCase, ["run", "--interp", ...words, ...(result.checked.stated?.split(" ") ?? [])]);
  const ours = streamsOf(result);
  const start = check.errors.slice(0, Math.max(0, run.errors.length - ours.errors.length));
  assert.deepEqual({ ...ours, errors: start + ours.errors }, run);
}

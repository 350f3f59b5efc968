// The programs of the test suite, each with the command that is run on it.

import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "smol-toml";

const PROJECT = fileURLToPath(new URL("../../..", import.meta.url));
const ENCODINGS = {
  "utf-8": (text) => Buffer.from(text),
  "utf-8-sig": (text) => Buffer.from(`\ufeff${text}`),
  "utf-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "utf-16-be": (text) => Buffer.from(text, "utf16le").swap16(),
  "latin-1": (text) => Buffer.from(text, "latin1"),
  cp1252: (text) => Buffer.from(text, "latin1"),
  gbk: (text) => inPairs(text, "gbk"),
  big5: (text) => inPairs(text, "big5"),
};

/** Encodes ASCII and characters of two bytes. Node.js can only decode those, so each pair is tried. */
function inPairs(text, encoding) {
  const decoder = new TextDecoder(encoding);
  const pairs = new Map();
  for (let pair = 0x8140; pair < 0xffff; pair++) {
    const bytes = Buffer.from([pair >> 8, pair & 0xff]);
    pairs.set(decoder.decode(bytes), bytes);
  }
  return Buffer.concat([...text].map((character) => pairs.get(character) ?? Buffer.from(character)));
}

/** Returns the files in a folder of the project, at any depth, whose names match. */
function filesIn(folder, pattern) {
  const paths = fs.readdirSync(path.join(PROJECT, folder), { recursive: true }).filter((name) => pattern.test(name));
  return paths.sort().map((name) => path.join(PROJECT, folder, name));
}

/** A case has a name, the files of its folder, the words of its command, and a standard input. */
function caseOf(command, paths, args = [], input = "") {
  const names = paths.map((file) => path.basename(file));
  const files = Object.fromEntries(paths.map((file, index) => [names[index], fs.readFileSync(file)]));
  const words = [...command.split(" "), ...names, ...args];
  return { name: `${command} ${path.relative(PROJECT, paths.at(-1))} ${args.join(" ")}`, files, words, input };
}

/** `tests/cli/cases.rs` describes these fields. */
function tabledCase({ name, text = "", file = "case.c", target = file, command = "run", args = "", ...more }) {
  const bytes = ENCODINGS[more.encoding ?? "utf-8"](text.replaceAll("\n", more.newline ?? "\n"));
  const words = `${command} ${target} ${args}`.split(" ").filter(Boolean);
  const isRefusedFile = more.stderr?.some((part) => part.includes("--dir"));
  return { name, files: { ...more.files, [file]: bytes }, words, input: more.stdin ?? "", isRefusedFile };
}

function statedArguments(file) {
  const lines = [...fs.readFileSync(file, "utf8").matchAll(/^\/\/ args:(.*)/gm)];
  return lines.length > 0 ? lines.map((line) => line[1].split(" ").filter(Boolean)) : [[]];
}

function inputOf(file) {
  const input = file.replace(/\.c$/, ".in");
  return fs.existsSync(input) ? fs.readFileSync(input, "utf8") : "";
}

const RUNS = ["run", "run -O"];

export const SUITES = {
  "the tables of cases": filesIn("tests/cases", /\.toml$/).flatMap((file) =>
    parse(fs.readFileSync(file, "utf8")).case.map(tabledCase),
  ),
  "errors and warnings": filesIn("tests/cli/messages", /\.(c|txt)$/).map((file) => caseOf("check", [file])),
  "the C library": filesIn("tests/libc", /\.c$/).flatMap((file) =>
    RUNS.map((command) => caseOf(`${command} --dir .`, [file], [], inputOf(file))),
  ),
  "the suite for compilers": filesIn("src/judge/suite", /\.c$/).flatMap((file) =>
    statedArguments(file).flatMap((args) => RUNS.map((command) => caseOf(command, [file], args))),
  ),
  "files of the releases": filesIn("tests/release/files", /\./).map((file) => caseOf("run", [file], ["5"])),
  homework: filesIn("examples/homework", /\.c$/).map((file) => caseOf("diff", [file, file.replace(/c$/, "out")])),
};

// Puts the playground together: node main.js MODULE FOLDER. `scripts/playground` builds the module and calls this.
//
// All that runs is in one HTML file, since a page that is opened from disk may fetch no other.

import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync, transformSync } from "esbuild";
import { EXAMPLES } from "./examples.js";
/** @import { Contents } from "../contents.js" */

const MAX_COMPRESSED_BYTES = 1_500_000;
const WEB = fileURLToPath(new URL("../..", import.meta.url));

/** @param {string} file */
function read(file) {
  return fs.readFileSync(path.join(WEB, file), "utf8");
}

/**
 * @param {string} entry
 * @param {"esm" | "iife"} format
 */
function bundle(entry, format) {
  const options = { bundle: true, minify: true, absWorkingDir: WEB, entryPoints: [entry], format };
  const { outputFiles, metafile } = buildSync({ ...options, write: false, metafile: true });
  return { script: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

/** The page's styles come in the order in which `mcjit view` joins them, and the playground's follow. */
function styles() {
  const page = read("../src/view/page.rs").match(/page\/[\w-]+\.css/g);
  if (!page) throw new Error("src/view/page.rs names no styles");
  const css = [...page, "playground/playground.css", "playground/codemirror.css"].map(read).join("\n");
  return transformSync(css, { loader: "css", minify: true }).code;
}

/**
 * Replaces each key of `parts` in the template. No part is searched for a key.
 * @param {string} template
 * @param {Record<string, string>} parts
 */
function fill(template, parts) {
  const keys = Object.keys(parts);
  const missing = keys.find((key) => template.split(key).length !== 2);
  if (missing) throw new Error(`page/index.html must have \`${missing}\` exactly once`);
  const pattern = new RegExp(keys.map((key) => key.replace(/\W/g, "\\$&")).join("|"), "g");
  return template.replace(pattern, (key) => parts[key]);
}

/**
 * The packages' licences ask that their text go with each copy.
 * @param {string[]} inputs
 */
function licences(inputs) {
  const packages = new Set(inputs.flatMap((file) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const describe = (/** @type {string} */ folder) =>
    `${folder.replace(/.*node_modules\//, "")}\n\n${read(`${folder}/LICENSE`)}`;
  return ["The editor in index.html is made of these packages.\n", ...[...packages].sort().map(describe)].join(
    "\n---\n\n",
  );
}

const [module, folder] = process.argv.slice(2);
const main = bundle("playground/main.js", "esm");
/** @type {Contents} */
const contents = {
  module: gzipSync(fs.readFileSync(module), { level: 9 }).toString("base64url"),
  worker: bundle("playground/worker.js", "iife").script,
  examples: EXAMPLES,
};
const files = {
  "index.html": fill(read("page/index.html"), {
    "<title>mcjit view": "<title>mcjit playground",
    // CodeMirror draws its underlines with images in its styles.
    "script-src": "worker-src blob:; img-src data:; script-src 'wasm-unsafe-eval'",
    "/* styles */": styles(),
    "<noscript>": `${read("playground/parts.html")}<noscript>`,
    "/* data */": JSON.stringify(contents).replaceAll("<", "\\u003c"),
    "/* modules */": main.script,
  }),
  "licences.txt": licences(main.inputs),
};

fs.mkdirSync(folder, { recursive: true });
for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
const size = Object.values(files).reduce((sum, text) => sum + gzipSync(text).length, 0);
console.log(`Wrote ${path.join(folder, "index.html")}. With gzip, the folder has ${size.toLocaleString("en")} bytes.`);
if (size > MAX_COMPRESSED_BYTES) {
  console.error(`error: the limit is ${MAX_COMPRESSED_BYTES.toLocaleString("en")} bytes`);
  process.exitCode = 1;
}

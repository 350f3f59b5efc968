// `mcjit view CODE --source FILE`.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { view } from "./harness.js";

const SOURCE = `// args: 4
// args: 3
void main(int n) {
  print n;
  print n - 1 < 2;
}`;

const listing = (second) =>
  `LDARGS\nCALL 1 main\nSTOP\nmain: GETBP\nLDI\nPRINTI\nINCSP -1\nGETBP\nLDI\n${second.replaceAll("; ", "\n")}\nPRINTI\nINCSP -1\nRET 0\n`;

const beside = (code, source, args = []) =>
  view("<b>mine.txt", code, { args: ["--source", "a.c", ...args], files: { "a.c": source } });

test("the page opens at the wrong instruction of the run that fails, with the names of the source", async () => {
  const page = await beside(listing("CSTI 1; SUB; CSTI 3; LT"), SOURCE);
  assert.deepEqual([await page.text("h1"), await page.text("#code-title")], ["<b>mine.txt 3", "Your code"]);
  assert.match(await page.text("#judged summary"), /^wrong output/);
  assert.deepEqual(await page.texts("#code .wrong .text"), ["  CSTI 3"]);
  assert.deepEqual([await page.line(), await page.instruction(), await page.text("#output")], [5, "CSTI 3", "3 "]);
  assert.deepEqual([await page.words(".variable"), await page.text(".innermost h3")], [["n = 3"], "mainline 5"]);
  assert.match(await page.text("#status"), /from here the run differs/);
  const step = await page.step();
  await page.press("End");
  assert.equal(await page.text("#output"), "3 1 ");
  await page.page.getByRole("button", { name: "Mistake" }).click();
  assert.deepEqual([await page.step(), await page.page.locator("b").count()], [step, 0]);
});

test("missing code is marked where it should be", async () => {
  const page = await beside(listing("CSTI 2; LT"), SOURCE, [2]);
  assert.deepEqual([await page.texts("#code .after-gap .text"), await page.instruction()], [["  CSTI 2"], "CSTI 2"]);
  assert.match(await page.text("#status"), /Code is missing before/);
});

test("a run that passes has nothing marked", async () => {
  const page = await beside(listing("CSTI 1; SUB; CSTI 3; LT"), SOURCE, [4]);
  assert.match(await page.text("#judged summary"), /^pass/);
  assert.deepEqual([await page.step(), await page.page.locator(".wrong, #mistake:visible").count()], [0, 0]);
});

test("numeric code gets lines too, and keeps the verifier's warnings", async () => {
  const example = (name) => fs.readFileSync(new URL(`../../examples/homework/${name}`, import.meta.url), "utf8");
  const page = await beside(example("loop.out"), example("loop.c"));
  assert.match((await page.texts("#code .problem .text")).join(""), /warning/);
  await page.clickRow("#source", "n = n - 1");
  assert.deepEqual([await page.line(), await page.text("#source-name")], [5, "a.c"]);
});

test("the window is put around a late mistake", async () => {
  const source = "void main(int n) {\n  while (n) n = n - 1;\n  print 7;\n}";
  const loop = "GOTO test\nbody: GETBP\nGETBP\nLDI\nCSTI 1\nSUB\nSTI\nINCSP -1\ntest: GETBP\nLDI\nIFNZRO body";
  const code = `LDARGS\nCALL 1 main\nSTOP\nmain: ${loop}\nCSTI 8\nPRINTI\nINCSP -1\nRET 0\n`;
  const page = await beside(code, source, [500, "--max-steps", 100]);
  assert.deepEqual([await page.line(), await page.instruction(), await page.step()], [3, "CSTI 8", 5006]);
});

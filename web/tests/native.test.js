import assert from "node:assert/strict";
import { test } from "node:test";
import { FAC, view } from "./harness.js";

const MULTIPLIES = /\b(imul|mul|madd)\b/;

test("a source line leads to the machine code of its multiplication", async () => {
  const page = await view("fac.c", FAC, { args: [5] });
  await page.page.getByRole("tab", { name: "fac" }).click();
  await page.clickRow("#source", "n * fac");
  assert.match((await page.texts("#machine .near")).join("\n"), MULTIPLIES);
  await page.clickRow("#code", "MUL");
  assert.match((await page.texts("#clif .current")).join("\n"), /imul/);
  assert.match((await page.texts("#machine .current")).join("\n"), MULTIPLIES);
  assert.ok(await page.isInView("#machine .current"));
  assert.equal(await page.step(), 0);
});

test("machine code leads back to its stack code and source", async () => {
  const page = await view("fac.c", FAC, { args: [5] });
  await page.press("d", "n");
  await page.clickRow("#machine", "MUL");
  assert.deepEqual([await page.instruction(), await page.line()], ["MUL", 6]);
  await page.press("n");
  assert.ok(await page.isInView(".innermost"));
});

test("the tab of a small function finds its code, wherever it was inlined", async () => {
  const source = `int square(int x) { return x * x; }
void main(int n) { while (n) { print square(n); n = n - 1; } }`;
  const page = await view("square.c", source, { args: [1000] });
  await page.press("]", "]");
  assert.equal(await page.text("[aria-selected=true]"), "square");
  await page.clickRow("#code", "MUL");
  assert.match((await page.texts("#machine .current")).join("\n"), MULTIPLIES);
});

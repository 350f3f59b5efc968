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

test("the passes are stepped through, each with what it changed", async () => {
  const page = await view("sum.c", "void main(int n) { print n + 6; }", { args: [1] });
  await page.page.getByRole("tab", { name: "main" }).click();
  const stages = await page.texts("#stage option");
  assert.ok(stages.length > 3, stages.join());
  const shown = () => page.page.locator("#stage").inputValue();
  assert.equal(await shown(), "Cranelift IR");
  let before = null;
  const removed = [];
  for (const stage of stages.slice(0, -1)) {
    await page.press(".");
    assert.equal(await shown(), stage);
    // Undoing the marked changes gives the lines of the stage before.
    if (before) assert.deepEqual(new Set(await page.texts("#clif .row:not(.added) .text")), before, stage);
    before = new Set(await page.texts("#clif .row:not(.removed) .text"));
    removed.push(...(await page.texts("#clif .removed .text")));
  }
  // The front end stores words to the stack that nothing reads.
  assert.match(removed.join("\n"), /\bspill\b/);
  assert.doesNotMatch([...before].join("\n"), /\bspill\b/);
  await page.press(",");
  assert.equal(await shown(), stages.at(-3));
});

test("a line of a pass's IR leads to its stack code", async () => {
  const page = await view("fac.c", FAC, { args: [5] });
  await page.press("d", "n");
  await page.page.locator("#stage").selectOption({ index: 0 });
  await page.clickRow("#clif", /\bmul\b/);
  assert.deepEqual([await page.instruction(), await page.line()], ["MUL", 6]);
  await page.page.getByRole("button", { name: "Next pass" }).click();
  assert.match((await page.texts("#clif .current")).join("\n"), /\bmul\b/);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { FAC, view } from "./harness.js";

const fac = (options) => view("fac.c", FAC, { args: [5], ...options });

test("the deepest call shows each frame's n", async () => {
  const page = await fac();
  await page.page.getByRole("button", { name: "Deepest call" }).click();
  assert.deepEqual(await page.words(".variable"), ["n = 5", "n = 5", "n = 4", "n = 3", "n = 2", "n = 1"]);
  assert.deepEqual(await page.texts(".frame:not(.free) h3 small"), ["line 10", ...Array(4).fill("line 6"), "line 4"]);
  assert.deepEqual(await page.texts(".innermost .registers"), ["", "", "bp sp"]);
});

test("a step marks the instruction and the words just written, and going back undoes it", async () => {
  const page = await fac();
  assert.equal(await page.instruction(), "LDARGS");
  await page.press("ArrowRight");
  const before = await page.words();
  await page.press("ArrowRight");
  assert.deepEqual(await page.words(".written"), ["return address = 4", "saved bp = -999", "n = 5"]);
  await page.press("End");
  assert.equal(await page.text("#output"), "120 \n");
  assert.match(await page.text("#status"), /stops here/);
  await page.press("Home", "ArrowRight", "ArrowRight", "ArrowLeft");
  assert.deepEqual(await page.words(), before);
  assert.equal(await page.text("#output"), "");
});

test("stepping by line follows calls, in both directions", async () => {
  const page = await fac();
  const lines = [];
  for (const key of [...Array(4).fill("Shift+ArrowRight"), "Shift+ArrowLeft", "PageUp"]) {
    await page.press(key);
    lines.push(await page.line());
  }
  assert.deepEqual(lines, [10, 4, 6, 4, 6, 4]);
});

test("a call can be stepped over, back over, and out of", async () => {
  const page = await fac();
  await page.press("PageDown", "o");
  assert.deepEqual([await page.line(), await page.text("#output")], [11, "120 "]);
  await page.press("Shift+O");
  assert.deepEqual([await page.line(), await page.text("#output")], [10, ""]);
  await page.press("d", "u", "u");
  assert.deepEqual([await page.instruction(), await page.words(".written")], ["MUL", ["temporary = 2"]]);
});

test("stepping over a CALL stops just after it", async () => {
  const page = await fac();
  await page.clickRow("#code", "(fac)");
  await page.press("o");
  assert.deepEqual([await page.instruction(), await page.words(".written")], ["MUL", ["temporary = 24"]]);
});

test("a line is run to by mouse and by keyboard", async () => {
  const page = await fac();
  await page.clickRow("#source", "return 1");
  const clicked = await page.step();
  assert.deepEqual(await page.words(":is(.innermost .variable)"), ["n = 1"]);
  await page.page.reload();
  await page.press("Home", "PageDown", "PageDown", "ArrowDown", "Enter");
  assert.equal(await page.step(), clicked);
});

test("a line that never runs says so", async () => {
  const page = await fac({ args: [1] });
  await page.clickRow("#source", "n * fac");
  assert.match(await page.text("#status"), /Line 6 is not reached/);
  assert.equal(await page.step(), 0);
});

test("the link and the slider name the step", async () => {
  const page = await fac({ hash: "#step=40" });
  assert.equal(await page.step(), 40);
  await page.page.locator("#slider").fill("7");
  await page.press("ArrowRight");
  await page.page.waitForURL(/#step=8$/);
  await page.page.evaluate(() => (location.hash = "#step=999999"));
  await page.page.getByText("The program stops here.").waitFor();
});

test("a fault is the last step, and is explained there", async () => {
  const page = await view("zero.c", "void main(int n) {\n  print 7;\n  print 1 / n;\n}\n", { args: [0] });
  assert.doesNotMatch(await page.text("#status"), /division/);
  await page.press("End");
  assert.match(await page.text("#status-title"), /^error: division by zero at address \d+$/);
  assert.match(await page.text("#status-detail"), /zero\.c:3/);
  assert.deepEqual([await page.line(), await page.instruction(), await page.text("#output")], [3, "DIV", "7 "]);
});

test("stepping over enters main", async () => {
  const page = await fac();
  await page.press("o");
  assert.equal(await page.line(), 10);
});

test("a link to a step outside the window says so", async () => {
  const page = await fac({ args: [5, "--from", 50], hash: "#step=5" });
  assert.match(await page.text("#status"), /Step 5 is not in this recording/);
});

test("a failed assertion is explained as a fault is", async () => {
  const page = await view("assert.c", "#include <assert.h>\nint main(void) {\n  assert(1 > 2);\n}\n");
  await page.press("End");
  assert.match(await page.text("#status"), /aborted\s+assert\.c:3/);
});

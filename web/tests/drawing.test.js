import assert from "node:assert/strict";
import { test } from "node:test";
import { FAC, view } from "./harness.js";

const POINTERS = `int a[3];
void main() {
  int *p; int *q;
  q = null;
  p = &a[1];
  *p = 42;
  print a[1];
}`;

test("arrays and pointers are named, and an arrow ends at its target", async () => {
  const page = await view("pointers.c", POINTERS);
  await page.clickRow("#source", "print");
  assert.deepEqual(await page.words(".element"), ["a[0] = 0", "a[1] = 42", "a[2] = 0"]);
  assert.deepEqual(await page.words(".variable"), ["a → a[0] = 0", "p → a[1] = 1", "q null = -1"]);
  const pointees = await page.page.$$eval("path.pointer", (arrows) =>
    arrows.map((arrow) => {
      const { x, y } = arrow.getPointAtLength(arrow.getTotalLength()).matrixTransform(arrow.getScreenCTM());
      return document.elementFromPoint(x - 30, y).closest(".word").title;
    }),
  );
  assert.deepEqual(pointees.sort(), ["a[0]", "a[1]"]);
});

test("code without source has frames too", async () => {
  const page = await view("double.out", "24 19 1 5 25 13 11 9 1 22 21 1", { args: [21] });
  assert.equal(await page.page.locator("#source").isVisible(), false);
  await page.clickRow("#code", "RET");
  const frame = ["return address = 4", "saved bp = -999", "bp+0 = 21", "bp+1 = 42"];
  assert.deepEqual(await page.words(":is(.innermost *)"), frame);
  assert.deepEqual([await page.text(".innermost h3"), await page.text("#output")], ["F5", "42 "]);
});

test("a jump into an operand is shown as the instruction that runs", async () => {
  // CSTI 22; GOTO 1, where 22 is PRINTI.
  const page = await view("operand.out", "0 22 16 1", { args: ["--max-steps", 10], hash: "#step=2" });
  assert.equal(await page.instruction(), "PRINTI");
});

test("names, source and output are text", async () => {
  const markup = "</script><!--<img src=x><b>&amp; /* data */ é";
  const source = `#include <stdio.h>\nint main(void) { printf("${markup}"); return 0; }`;
  const name = "</script><b>.c";
  const page = await view(name, source);
  await page.press("End");
  assert.deepEqual([await page.page.title(), await page.text("h1")], [name, name]);
  assert.equal((await page.texts("#source .text")).join("\n"), source);
  assert.equal(await page.text("#output"), markup);
  assert.equal(await page.page.locator("img, b").count(), 0);
});

test("the colours follow the system, and the T key overrides it", async () => {
  const page = await view("fac.c", FAC, { args: [5], colorScheme: "dark" });
  const red = () => page.page.$eval("body", (body) => Number(/\d+/.exec(getComputedStyle(body).backgroundColor)));
  assert.ok((await red()) < 50);
  await page.press("t");
  assert.ok((await red()) > 200);
});

for (const [width, height] of [
  [1024, 768],
  [1366, 768],
  [1920, 1080],
]) {
  test(`the deepest call of fac 5 fits in ${width}×${height}`, async () => {
    const page = await view("fac.c", FAC, { args: [5], viewport: { width, height } });
    await page.press("d");
    for (const part of ["#source .current", "#code .current", ".word.variable", ".innermost .variable", "#status"]) {
      assert.ok(await page.isInView(part), part);
    }
    const overflows = (found) => found.scrollWidth > found.clientWidth;
    assert.deepEqual(
      [await page.page.$eval("html", overflows), await page.page.$eval("#stack", overflows)],
      [false, false],
    );
  });
}

test("a listing keeps its lines and labels, and shows the verifier's warnings", async () => {
  const page = await view("mine.txt", "CALL 0 main\nSTOP\nmain: CSTI 1\nGOTO end\nend: DUP\nRET 0\n");
  assert.deepEqual(await page.texts("#code .heading .text"), ["top level:", "main:", "end:"]);
  const warning = (await page.texts("#code .problem .text")).map((row) => row.trim()).join(" ");
  assert.match(warning, /^warning: RET 0 needs depth 1, but finds depth 2 .* `INCSP -1` is probably missing/);
  await page.clickRow("#source", "GOTO");
  assert.deepEqual([await page.line(), await page.instruction()], [4, "GOTO 8 (end)"]);
});

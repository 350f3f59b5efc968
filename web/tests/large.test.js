import assert from "node:assert/strict";
import { test } from "node:test";
import { view } from "./harness.js";

const DEEP = "int down(int n) { if (n == 0) return 0; return down(n - 1) + 1; }\nvoid main(int n) { print down(n); }";
const FILL = `int a[3000000];
void main() {
  int i; i = 0;
  while (1) { a[i % 3000000] = i * 1234567891 - 2000000000; i = i + 1; }
}`;

/** Checks that the page is under 10 MB, draws little, and crosses the whole recording quickly. */
async function checkIsLight(context, page) {
  const milliseconds = await page.page.evaluate(() => {
    const times = ["last", "first", "last", "first", "last"].map((button) => {
      const start = performance.now();
      document.getElementById(button).click();
      return performance.now() - start;
    });
    return times.sort((a, b) => a - b)[2];
  });
  context.diagnostic(`${page.bytes} bytes, ${milliseconds.toFixed(0)} ms from end to end`);
  assert.ok(page.bytes < 10_000_000);
  assert.ok(milliseconds < 500);
  assert.ok((await page.words()).length < 150);
}

test("a long run records a window and says so", async (context) => {
  const page = await view("prog1", "0 20000000 16 7 0 1 2 9 18 4 25", { args: ["--from", 1000], hash: "#step=1500" });
  assert.equal(await page.step(), 1500);
  assert.match(await page.text("#window"), /steps 1,000 to 101,000 of a longer run.*--from 101000/);
  await checkIsLight(context, page);
  assert.match(await page.text("#status"), /the program goes on/);
});

test("a window past the end shows the end", async () => {
  const page = await view("deep.c", DEEP, { args: [50, "--from", 1000000, "--max-steps", 20] });
  assert.match(await page.text("#window"), /ends before step 1,000,000/);
  await page.press("End");
  assert.equal(await page.text("#output"), "50 ");
});

test("a deep stack is folded, and unfolds", async (context) => {
  const page = await view("deep.c", DEEP, { args: [1000000, "--from", 10000000] });
  await checkIsLight(context, page);
  assert.match(await page.text(".frames > .fold"), /\d{3},\d{3} more frames/);
  const values = async () => (await page.words(".variable")).map((word) => Number(word.split(" = ")[1]));
  assert.deepEqual((await values()).slice(0, 2), [1000000, 1000000]);
  const before = (await values()).length;
  await page.page.locator(".frames > .fold").click();
  const inner = (await values()).slice(-13);
  assert.equal((await values()).length, before + 16);
  assert.deepEqual(
    inner,
    inner.map((_, index) => inner[0] - index),
  );
});

test("a large array is folded, but not the element just written", async (context) => {
  const page = await view("fill.c", FILL, { args: ["--from", 60000000] });
  await checkIsLight(context, page);
  await page.press("Home");
  await page.clickRow("#source", "while");
  while ((await page.words(".element.written")).length === 0) await page.press("ArrowRight");
  const [, index, value] = /a\[(\d+)\] = (.*)/.exec(await page.words(".element.written"));
  assert.equal(Number(value), (Math.imul(index, 1234567891) - 2000000000) | 0);
  assert.equal(await page.page.locator(".frame .fold").count(), 2);
});

test("the heap of a C program is folded", async (context) => {
  const source = `#include <stdlib.h>
int main(void) {
  int *p = malloc(1000 * sizeof(int));
  p[500] = 77;
  int *q = p + 500;
  return *q;
}`;
  const page = await view("heap.c", source);
  await page.clickRow("#source", "return");
  assert.ok((await page.cells()).includes("[500] = 77"));
  assert.match((await page.texts(".fold")).join(), /25,\d{3},\d{3} more words/);
  await checkIsLight(context, page);
});

test("calls that move many words end the window early", async (context) => {
  // 2,000 times CSTI -2000000000, then a CALL that passes them all on to itself.
  const page = await view("wide.out", `${"0 -2000000000 ".repeat(2000)} 19 2000 4000 25`);
  assert.match(await page.text("#window"), /steps 0 to 2,\d{3} of a longer run/);
  await checkIsLight(context, page);
});

test("a stack overflow is reached by asking for a step past the end", async (context) => {
  const page = await view("endless.out", "f: CALL 0 f", { args: ["--from", 99999999] });
  await checkIsLight(context, page);
  assert.match(await page.text("#status-title"), /stack overflow/);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { linkTo, playground } from "./harness.js";

const LATE = `int a[10];
int early;
int sum(int n) {
  int i; int total;
  total = 0;
  for (i = 0; i < n; i++) {
    total = total + i % 7;
    if (i == 40000)
      total = total + a[10];
    if (i == 60000)
      print total;
  }
  return total;
}
void main(int n) {
  early = 77;
  sum(n);
  print 1 / (n - n);
}`;

async function stepThrough(text, words = "") {
  const page = await playground({ hash: linkTo({ text, arguments: words }) });
  await page.stepThrough();
  return page;
}

test("Last reaches a late fault, and the slider spans the run and marks it", async () => {
  const page = await stepThrough(LATE, "80000");
  await page.travel("End");
  const last = await page.step();
  assert.ok(last > 4_000_000);
  assert.match(await page.text("#status-title"), /division by zero/);
  assert.equal(await page.page.getAttribute("#slider", "max"), `${last}`);
  assert.ok(await page.page.isVisible("#ticks .fault-tick"));

  await page.page.fill("#slider", "2345678");
  await page.shows("#position", "step 2,345,678 of");
  await page.travel("Home");
  assert.equal(await page.step(), 0);
});

test("a finding, a breakpoint, a line and a write are found anywhere in the run", async () => {
  const page = await stepThrough(LATE, "80000");
  await page.travel("f");
  assert.match(await page.text("#status-title"), /10 is outside the array `a`/);
  assert.ok((await page.words()).includes("i = 40000"));

  await page.clickGutter("#source", "print total");
  await page.travel("c");
  assert.ok((await page.words()).includes("i = 60000"));
  const atBreakpoint = await page.step();
  await page.travel("c");
  assert.match(await page.text("#status"), /reaches no later breakpoint/);
  await page.travel("Shift+C");
  assert.equal(await page.step(), atBreakpoint);

  await page.clickWord("early");
  await page.shows("#status", "This step writes 77");
  assert.deepEqual([await page.line(), await page.instruction()], [16, "STI"]);
  await page.clickRow("#source", "return total");
  await page.shows("#source .current", "return total");
});

test("Over and Out pass a call of millions of steps", async () => {
  const page = await stepThrough(LATE, "80000");
  await page.clickRow("#source", "sum(n);");
  await page.travel("o");
  const returned = await page.step();
  assert.ok(returned > 4_000_000);
  assert.equal(await page.line(), 17);
  await page.travel("f", "u");
  assert.equal(await page.step(), returned);
});

test("single steps cross the end of a window, and an endless run can still be left", async () => {
  const page = await stepThrough("void main(int n) { while (1) n = n + 1; }", "0");
  await page.page.fill("#slider", "99999");
  await page.travel("ArrowRight", "ArrowRight", "ArrowRight");
  assert.equal(await page.step(), 100_002);

  await page.press("End");
  await page.page.click("#stop");
  await page.travel("ArrowLeft");
  assert.equal(await page.step(), 100_001);
  await page.travel("Home");
  assert.equal(await page.step(), 0);
});

test("every window sees the same input and clock", async () => {
  const page = await stepThrough(`#include <stdio.h>
#include <time.h>
int main(void) {
  for (int i = 0; i < 100000; i++)
    if (i % 50000 == 49999) printf("%ld ", (long)clock());
  for (int i = 0; i < 100000; i++) {}
}`);
  await page.travel("End");
  const [output, last] = [await page.text("#output"), await page.step()];
  assert.match(output, /^\d+ \d+ $/);
  await page.page.fill("#slider", `${last - 500_000}`);
  await page.settled();
  assert.deepEqual([await page.step(), await page.text("#output")], [last - 500_000, output]);
});

test("a step far ahead of the checks is shown at once, and gets its heap when they arrive", async () => {
  const page = await stepThrough(`#include <stdlib.h>
int main(void) {
  char pair[2], *block = calloc(2, 1);
  pair[0] = 'a';
  pair[1] = 'b';
  for (int i = 0; i < 2000000; i++) {}
  return 1 / *block;
}`);
  await page.page.keyboard.press("End");
  await page.shows("#window", "The checks are on their way");
  assert.match(await page.text("#status-title"), /division by zero/);
  const last = await page.step();
  await page.shows("#heap-summary", "1 block in use");
  assert.deepEqual([await page.step(), await page.page.isVisible("#window")], [last, false]);

  await page.page.locator(".word.string .note").click();
  await page.clickWord("pair[0]");
  await page.shows("#status", "to pair[0]");
  assert.equal(await page.line(), 4);
});

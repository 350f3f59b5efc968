import assert from "node:assert/strict";
import { test } from "node:test";
import { playground } from "./harness.js";

const ENDLESS = "void main(int n) { print n; while (1) {} }";

test("an endless loop shows what it has printed, and Stop ends it", async () => {
  const page = await playground();
  await page.paste(ENDLESS);
  await page.shows("#printed", "5");
  assert.equal(await page.text("#run-state"), "running…");

  const workers = page.page.workers();
  const ended = Promise.any(workers.map((worker) => new Promise((resolve) => worker.once("close", resolve))));
  await page.page.click("#stop");
  await ended;
  assert.equal(await page.settled(), "stopped");
  assert.equal(await page.output(), "5 ");

  await page.page.click("#run");
  assert.equal(await page.text("#run-state"), "running…");
});

test("an edit replaces an endless loop", async () => {
  const page = await playground();
  await page.paste(ENDLESS);
  await page.shows("#printed", "5");
  await page.paste(ENDLESS.replace("(1)", "(0)").replace("print n", "print n + 1"));
  assert.equal(await page.output(), "6 ");
});

for (const statement of [
  "print 1000000000",
  "fwrite(zeros, 1, 999, stdout)",
  "fputs(line, stderr)",
  "puts(line), fputs(line, stderr)",
]) {
  test(`endless output by ${statement} is ended`, async () => {
    const page = await playground();
    await page.paste(
      `#include <stdio.h>\nchar *line = "${"x".repeat(999)}";\nchar zeros[999];\nint main(void) { for (;;) ${statement}; }`,
    );
    await page.shows("#run-state", "exit status 1");
    await page.shows("#messages", "ends a run after 2 MiB");
    await page.paste("void main(int n) { print n; }");
    assert.equal(await page.output(), "5 ");
  });
}

test("nesting at the compiler's limit and endless recursion end with a result or a message", async () => {
  const page = await playground();
  await page.paste(`void main(int n) { print ${"(".repeat(50_000)}n${")".repeat(50_000)}; }`);
  assert.match(await page.messages(), /^error: .*nest/);
  await page.paste("void main(int n) { main(n); print n; }");
  assert.match(await page.messages(), /error: stack overflow/);
});

test("Stop leaves no verdict of an earlier text", async () => {
  const page = await playground();
  await page.drop({ "two.out": "0 2 22 25", "two.c": "void main() { print 2; }" });
  await page.shows("#verdict-state", "passes");
  // The comparison gives up on an endless loop by itself, so Stop must come in the same instant as the edit.
  await page.page.evaluate(() => {
    document.getElementById("arguments").dispatchEvent(new Event("input"));
    document.getElementById("stop").click();
  });
  assert.deepEqual([await page.text("#verdict-state"), await page.lines("verdict")], ["stopped", ""]);
});

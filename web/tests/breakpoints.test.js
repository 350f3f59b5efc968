import assert from "node:assert/strict";
import { test } from "node:test";
import { FAC, view } from "./harness.js";

const fac = () => view("fac.c", FAC, { args: [5] });

/** Presses each key, and returns the innermost frame's variables after each. */
async function variablesAfter(page, keys) {
  const seen = [];
  for (const key of keys) {
    await page.press(key);
    seen.push(...(await page.words(":is(.innermost .variable)")));
  }
  return seen;
}

test("a breakpoint on a line is run to in both directions, once for each call", async () => {
  const page = await fac();
  await page.clickGutter("#source", "n * fac");
  assert.deepEqual([await page.texts("#source .breakpoint .gutter"), await page.step()], [["6"], 0]);
  const seen = await variablesAfter(page, ["c", "c", "c", "Shift+C", "c", "c"]);
  assert.deepEqual(seen, ["n = 5", "n = 4", "n = 3", "n = 4", "n = 3", "n = 2"]);
  // The returns into the middle of the line do not count.
  await page.press("c");
  assert.match(await page.text("#status"), /no later breakpoint.*stops here/);
  await page.page.getByRole("button", { name: "Run back to a breakpoint" }).click();
  assert.deepEqual([await page.line(), await page.words(":is(.innermost .variable)")], [6, ["n = 2"]]);
});

test("a loop on one line stops on every round", async () => {
  const source = "void main() {\n  int i; i = 0;\n  while (i < 3) i = i + 1;\n}";
  const page = await view("loop.c", source);
  await page.clickGutter("#source", "while");
  assert.deepEqual([...new Set(await variablesAfter(page, ["c", "c", "c", "c"]))].slice(0, 3), [
    "i = 0",
    "i = 1",
    "i = 2",
  ]);
});

test("a breakpoint on an instruction is set, run to and removed from the keyboard", async () => {
  const page = await fac();
  await page.tabTo("code");
  while ((await page.text("#code .cursor .text")).trim() !== "MUL") await page.press("ArrowDown");
  await page.press("b");
  assert.deepEqual(await variablesAfter(page, ["c", "c", "Shift+C"]), ["n = 2", "n = 3", "n = 2"]);
  assert.equal(await page.instruction(), "MUL");
  await page.press("b", "Shift+C");
  assert.deepEqual([await page.texts(".breakpoint"), await page.step()], [[], 0]);
  assert.match(await page.text("#status"), /no breakpoints/);
});

test("B sets a breakpoint on the current line when no pane has the focus", async () => {
  const page = await fac();
  await page.press("PageDown", "PageDown", "b", "c");
  assert.deepEqual([await page.line(), await page.words(":is(.innermost .variable)")], [4, ["n = 4"]]);
});

const WRITES = `int g; int never;
void main() {
  g = 1;
  g = 20;
  print g;
}`;

test("a click on a word goes to its last write, and another to the one before", async () => {
  const page = await view("writes.c", WRITES);
  await page.press("End");
  await page.clickWord("g");
  assert.deepEqual([await page.line(), await page.instruction()], [4, "STI"]);
  assert.match(await page.text("#status"), /writes 20 to address 0/);
  await page.clickWord("g");
  assert.deepEqual([await page.line(), await page.instruction()], [3, "STI"]);
  await page.press("ArrowRight");
  assert.ok((await page.words(".written")).includes("g = 1"));
  const step = await page.step();
  await page.clickWord("never");
  assert.match(await page.text("#status"), /No earlier step writes to address 1/);
  assert.equal(await page.step(), step);
});

test("a word is chosen from the keyboard", async () => {
  const page = await view("writes.c", WRITES);
  await page.press("End");
  await page.tabTo("stack");
  await page.press(...Array(5).fill("ArrowUp"), "Enter");
  assert.equal(await page.line(), 4);
  await page.press("Enter");
  assert.deepEqual([await page.line(), await page.words(".cursor")], [3, ["g = 0"]]);
});

test("a line whose code is in several pieces stops once on each round", async () => {
  const source = `void main() {
  int x = 1;
  for (int i = 0; i < 3; i++) {
    switch (i) {
      case 0: x++; break;
      default: while (x < 9)
        x++;
    }
    x = x +
      x;
  }
}`;
  for (const line of ["switch", "x = x +"]) {
    const page = await view("pieces.c", source);
    await page.clickGutter("#source", line);
    const rounds = (await variablesAfter(page, ["c", "c", "c"])).filter((word) => word.startsWith("i "));
    assert.deepEqual(rounds, ["i = 0", "i = 1", "i = 2"], line);
    await page.press("c");
    assert.match(await page.text("#status"), /no later breakpoint/);
  }
});

test("a window that starts in the middle of a line does not enter it there", async () => {
  const page = await view("line.c", "void main() {\n  print 1 + 2 + 3 + 4;\n  print 5;\n}", { args: ["--from", 4] });
  await page.clickGutter("#source", "print 1");
  await page.press("End", "Shift+C");
  assert.match(await page.text("#status"), /no earlier breakpoint/);
});

test("a reload keeps the breakpoints, and --until opens the page at its line", async () => {
  const text = "void main() {\n  print 1;\n  print 2;\n  print 3;\n}";
  const page = await view("three.c", text, { args: ["--until", 3] });
  assert.equal(await page.line(), 3);
  await page.clickGutter("#source", "print 3");
  await page.clickGutter("#code", "STOP");
  await page.page.waitForURL(/break=.*,/);
  await page.page.reload();
  await page.press("c");
  assert.equal(await page.line(), 4);
  await page.press("c");
  assert.match(await page.text("#status"), /Stopped at a breakpoint/);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { EXAMPLES } from "../../playground/build/examples.js";
import { playground } from "./harness.js";

test("a mistake is marked as it is typed, and the mended program runs", async () => {
  const page = await playground();
  await page.paste(" ");
  await page.page.keyboard.type("void main(int n) {\nprint n * m;\n}");
  assert.equal(await page.settled(), "not run");
  assert.deepEqual(await page.texts("#program .cm-lintRange-error"), ["m"]);
  assert.match(await page.messages(), /^error: .*`m`[^]*program\.c:2:/);

  // The key selects the mistake, and shows its message beside it.
  await page.press("F8");
  await page.shows(".cm-diagnostic-error", "`m`");
  await page.page.keyboard.type("n");
  assert.equal(await page.output(), "25 ");
  assert.deepEqual(await page.texts(".cm-lintRange"), []);
  assert.ok(await page.page.isHidden("#messages-pane"));
});

test("warnings and faults stand at their places, counted in characters", async () => {
  const page = await playground();
  await page.paste("void main(int n) {\n\tint unset; /* é😀 */ print unset;\n  /* 😀 */ print 1 / (n - 5);\n}");
  assert.equal(await page.settled(), "exit status 3");
  assert.equal((await page.texts(".cm-lintRange-warning")).join(""), "unset");
  assert.match((await page.texts(".cm-lintRange-error")).join(""), /^1 \/ \(n - 5/);
});

test("stack code runs under any name, and the verifier marks it", async () => {
  const page = await playground();
  await page.paste("LDARGS\nCSTI 2\nMUL\nPRINTI\nSTOP");
  assert.equal(await page.output(), "10 ");
  await page.paste("LDARGS\nCSTI 2\nMULL\nPRINTI\nSTOP");
  await page.settled();
  assert.deepEqual(await page.texts(".cm-lintRange-error"), ["MULL"]);
  await page.paste("24 19 1 5 25 1 1 21 0");
  await page.settled();
  assert.deepEqual(await page.texts(".cm-lintRange-warning"), ["1"]);
});

test("arguments, input, the language and -O reach the program", async () => {
  const page = await playground();
  await page.example("Input and arguments in C");
  await page.page.fill("#arguments", `-x 'a  b' ""`);
  await page.page.fill("#input", "one two three\n");
  assert.equal(await page.output(), "1 lines, 3 words\nargument 1 is -x\nargument 2 is a  b\nargument 3 is \n");

  await page.page.fill("#arguments", "");
  await page.paste("int main() { print 3 > 2; return 7; }");
  assert.equal(await page.settled(), "exit status 0");
  const plain = await page.lines("listing");
  await page.page.check("#optimise");
  await page.settled();
  assert.ok((await page.lines("listing")).length < plain.length);
  await page.page.selectOption("#language", "c");
  assert.equal(await page.settled(), "exit status 7");
});

test("each example runs, and Back returns to the work before", async () => {
  const page = await playground();
  await page.paste("void main(int n) { print n + 1; }");
  await page.example(EXAMPLES[1].title);
  await page.page.waitForFunction(() => history.length > 2);
  await page.page.goBack();
  await page.shows("#program", "n + 1");
  assert.equal(await page.output(), "6 ");

  for (const { title } of EXAMPLES) {
    await page.example(title);
    assert.equal(await page.settled(), `exit status ${title.includes("zero") ? 3 : 0}`, title);
  }
});

test("the student's code gets the verdict of diff", async () => {
  const page = await playground();
  await page.example("A compiler with a mistake");
  await page.settled();
  assert.equal(await page.text("#verdict-state"), "fails");
  assert.match(await page.lines("verdict"), /^wrong output: the code prints `1` where the source prints `0`/);
  assert.match((await page.texts("#program .cm-lintRange")).join(""), /print n > 3;/);

  await page.paste("LDARGS; PRINTI; CSTI 3; SWAP; LT; PRINTI; STOP", "own-code");
  await page.settled();
  assert.equal(await page.text("#verdict-state"), "passes");
  assert.deepEqual(await page.texts("#program .cm-lintRange"), []);
});

test("a breakpoint is reached in both directions, and follows its line through an edit", async () => {
  const page = await playground();
  await page.page.locator("#program .cm-lineNumbers .cm-gutterElement", { hasText: /^6$/ }).click();
  await page.page.locator("#program .cm-content").focus();
  await page.press("Control+Home", "Enter");
  await page.stepThrough();

  await page.press("c");
  const first = await page.step();
  assert.equal(await page.line(), 7);
  await page.press("c");
  assert.equal(await page.line(), 7);
  assert.ok((await page.step()) > first);
  assert.deepEqual((await page.words()).filter((word) => word.startsWith("n ")).at(-1), "n = 4");
  await page.press("Shift+C");
  assert.equal(await page.step(), first);

  await page.page.locator("#source .gutter", { hasText: /^6$/ }).click();
  await page.page.click("#switch");
  assert.deepEqual(await page.texts(".cm-lineNumbers .has-breakpoint"), ["6", "7"]);
});

test("a program with an error cannot be stepped through, and the page says why", async () => {
  const page = await playground();
  await page.paste("void main() { print x; }");
  await page.page.click("#switch");
  await page.shows("#notice", /no run to step through.*`x`/);
  assert.ok(await page.page.isVisible("#program"));
});

test("a phone has one column, with the program and its output in view", async () => {
  const page = await playground({ viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true });
  const check = async (selectors) => {
    assert.equal(await page.page.evaluate(() => document.documentElement.scrollWidth), 390);
    for (const selector of selectors)
      assert.ok((await page.page.locator(selector).boundingBox()).width > 350, selector);
  };
  assert.equal(await page.output(), "120 \n");
  await check(["#program-pane", "#printed-pane", "#listing-pane", "#own-pane"]);
  assert.ok((await page.isInView("#program .cm-line")) && (await page.isInView("#printed .cm-line")));

  await page.page.tap("#switch");
  await page.page.tap("#deepest");
  await check(["#source-pane", "#stack-pane"]);
  const value = await page.page.locator(".word .value").first().boundingBox();
  assert.ok(value.x + value.width <= 390);
});

test("a fault or an abort inside the library is marked at the call", async () => {
  const page = await playground();
  for (const call of ["strlen((char *)0 - 999)", "assert(1 > 2)"]) {
    await page.paste(`#include <string.h>\n#include <assert.h>\nint main(void) {\n  ${call};\n}`);
    await page.settled();
    assert.ok((await page.texts(".cm-lintRange-error")).join("").startsWith(call.slice(0, 6)), call);
  }
});

test("the verdict reads the program in the chosen language", async () => {
  const page = await playground();
  await page.drop({ "wrap.out": "0 44 22 0 0 25", "wrap.c": "void main() { char c; c = 300; print c; }" });
  await page.shows("#verdict-state", "fails");
  await page.page.selectOption("#language", "c");
  await page.shows("#verdict-state", "passes");
});

test("undo stops at the text that was loaded", async () => {
  const page = await playground();
  await page.example("Stack code");
  const loaded = await page.lines("program");
  await page.paste("0 1 22 25");
  await page.press("Control+z", "Control+z", "Control+z");
  assert.equal(await page.lines("program"), loaded);
});

test("stepping leaves the editor's breakpoint on a line without code", async () => {
  const page = await playground();
  await page.page.locator("#program .cm-content").focus();
  await page.press("Control+Home", "F9");
  await page.stepThrough();
  await page.press("Control+Enter");
  assert.deepEqual(await page.texts(".cm-lineNumbers .has-breakpoint"), ["1"]);
});

test("stack code is coloured, but not the digits and capitals of a label", async () => {
  const page = await playground();
  await page.paste("L1: CSTI -7 // GOTO 8\nEND: STOP");
  await page.settled();
  const coloured = ["keyword", "literal", "comment"].map((name) => page.texts(`#program .${name}`));
  assert.deepEqual(await Promise.all(coloured), [["CSTI", "STOP"], ["-7"], ["// GOTO 8"]]);
});

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { linkTo, playground } from "./harness.js";

const [SOURCE, CODE] = ["c", "out"].map((ending) =>
  fs.readFileSync(new URL(`../../../examples/homework/greater.${ending}`, import.meta.url), "utf8"),
);

async function verdict(page) {
  await page.settled();
  return `${await page.text("#verdict-state")}\n${await page.lines("verdict")}`;
}

test("the arguments of an example do not replace the runs that a pasted source states", async () => {
  const page = await playground();
  await page.paste(SOURCE);
  await page.page.click("#own-pane summary");
  await page.paste(CODE, "own-code");
  assert.match(await verdict(page), /^fails\nwrong output.*\n {2}compared in 1 run: with 3\n/);

  await page.paste(SOURCE.replace("args: 3", "args: 1\n// args: 2"));
  assert.match(await verdict(page), /^passes\n.* program\.c .*\n {2}compared in 3 runs: with 1, with 2, with 5$/);
  await page.page.fill("#arguments", "3");
  assert.match(await verdict(page), /^fails\n.*\n.*with 1, with 2, with 3\n/);
  await page.page.fill("#arguments", "3 4");
  assert.match(await verdict(page), /^passes\n.*\n.*with 1, with 2\n.*left out, since `main` takes 1 integer/);
});

test("an expectation decides, even for a source that mcjit cannot compile", async () => {
  const text = "// args: 2\n// expect: 8\nvoid main(int n) { print n @ 3; }";
  const page = await playground({ hash: linkTo({ text, code: "24 0 4 3 22 25", arguments: "5" }) });
  assert.match(await verdict(page), /^passes\n.*\n.*with 2\n.*left out/);
  await page.paste(text.replace("8", "9"));
  assert.match(await verdict(page), /^fails/);
});

test("with the field empty, the first line of arguments serves the run and the steps", async () => {
  const page = await playground({ hash: linkTo({ text: SOURCE }) });
  assert.deepEqual([await page.output(), await page.messages()], ["3 0 ", ""]);
  assert.match(await page.page.getAttribute("#arguments", "placeholder"), /^3 /);
  await page.stepThrough();
  await page.press("End");
  assert.equal(await page.text("#output"), "3 0 ");
});

test("a verdict marks the wrong code, and leads to its step in the run that failed", async () => {
  const page = await playground({ hash: linkTo({ text: SOURCE, code: CODE, arguments: "5" }) });
  await page.settled();
  assert.match((await page.texts("#own-code .cm-lintRange-error")).join(""), /^7 8$|^8$/);
  await page.page.click("#parting");
  await page.shows("#source .current", "print n > 3");
  assert.ok((await page.words()).includes("n = 3"));
  assert.match(await page.instruction(), /LT|NOT/);
  await page.press("End");
  assert.equal(await page.text("#output"), "3 1 ");
});

test("Step through runs the student's code, or mcjit's if that is chosen", async () => {
  const page = await playground({ hash: linkTo({ text: SOURCE, code: CODE, arguments: "8 3" }) });
  await page.stepThrough();
  assert.equal(await page.page.locator("#code .wrong").count(), 2);
  await page.press("End");
  assert.equal(await page.text("#output"), "3 1 ");
  await page.page.selectOption("#whose", "mcjit");
  await page.page.click("#last");
  await page.shows("#output", "3 0");
});

test("the verdict's line is brought into sight, and a place in a message is a link", async () => {
  const text = SOURCE.replace("void", `${"//\n".repeat(80)}void`);
  const page = await playground({ hash: linkTo({ text, code: CODE }) });
  await page.page.waitForSelector("#program .cm-lintRange");
  assert.ok(await page.isInView("#program .cm-lintRange"));
  assert.ok(await page.isInView("#verdict .place"));

  await page.paste(`void main() { /* 😀 */ print x; }${"\n".repeat(80)}`);
  await page.page.click("#messages .place");
  await page.page.keyboard.type("1 + ");
  await page.shows("#program", "print 1 + x;");
});

test("a message leaves the output its room and names no flag, and a splitter resizes the panes", async () => {
  const page = await playground({ hash: linkTo({ text: "void main() { struct s *p; }" }) });
  assert.match(await page.messages(), /choose C under Language/);
  await page.paste("void main() { int unset; print unset; }");
  assert.match(await page.messages(), /^warning/);
  const box = (selector) => page.page.locator(selector).first().boundingBox();
  assert.ok((await box("#printed-pane")).height > 200);

  const { x, y } = await box(".splitter");
  await page.page.mouse.move(x + 2, y + 50);
  await page.page.mouse.down();
  await page.page.mouse.move(400, y + 50);
  await page.page.mouse.up();
  const program = await box("#program-pane");
  assert.ok(Math.abs(program.x + program.width - 400) < 10);
});

test("on a phone, Stop stays in reach and buttons suit a finger", async () => {
  const hash = linkTo({ text: "void main() { while (1) {} }", code: "0 1 22 25", input: "x" });
  const page = await playground({ hash, viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true });
  await page.page.evaluate(() => scrollTo(0, 9999));
  assert.ok(await page.page.evaluate(() => scrollY > 100));
  assert.ok(await page.isInView("#stop"));
  const heights = await page.page.$$eval("button:visible", (all) => all.map((button) => button.offsetHeight));
  assert.ok(heights.length > 8 && Math.min(...heights) >= 36, `${heights}`);
  assert.equal(await page.page.evaluate(() => document.documentElement.scrollWidth), 390);
});

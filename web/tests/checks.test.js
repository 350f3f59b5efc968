import assert from "node:assert/strict";
import { test } from "node:test";
import { FAC, view } from "./harness.js";

const unset = async (page) => (await page.words(".unset")).map((word) => word.split(" ")[0]);

const MISTAKES = `int g;
void main() {
  int x; int a[2];
  a[0] = 5;
  print x;
  x = 1;
  print a[2];
}`;

test("words are unset until they are written, in both directions", async () => {
  const page = await view("mistakes.c", MISTAKES);
  await page.clickRow("#source", "a[0] = 5");
  assert.deepEqual(await unset(page), ["x", "a[0]", "a[1]"]);
  await page.clickRow("#source", "print a[2]");
  assert.deepEqual(await unset(page), ["a[1]"]);
  const step = await page.step();
  await page.press("PageUp");
  assert.deepEqual(await unset(page), ["x", "a[1]"]);
  const later = await view("mistakes.c", MISTAKES, { args: ["--from", step] });
  assert.deepEqual(await unset(later), ["a[1]"]);
  assert.match(await later.text("#window"), /leaves out 1 finding of --check, the first at step \d+/);
});

test("a leftover of an earlier call is unset", async () => {
  const source = "void f() { int y; y = 9; }\nvoid h() { int z;\nprintln; }\nvoid main() { f(); h(); }";
  const page = await view("leftover.c", source);
  await page.clickRow("#source", "println");
  assert.deepEqual(await page.words(".unset"), ["z unset = 9"]);
});

test("a new block of the heap is unset, and so are the members copied from it", async () => {
  const source = `#include <stdlib.h>
struct pair { int a, b; };
int main(void) {
  struct pair *p = malloc(sizeof *p), q;
  p->a = 1;
  q = *p;
  return 0;
}`;
  const page = await view("copy.c", source);
  await page.clickRow("#source", "return 0");
  assert.deepEqual(
    (await unset(page)).filter((name) => name.includes(".")),
    ["q.b"],
  );
  assert.deepEqual(await page.cells(), ["a = 1", "b = unset"]);
});

test("the findings of --check stand at their steps", async () => {
  const page = await view("mistakes.c", MISTAKES);
  assert.deepEqual(await page.texts("#source .finding .gutter"), ["5", "7"]);
  assert.equal(await page.page.locator("#ticks span").count(), 2);
  await page.page.getByRole("button", { name: "2 findings" }).click();
  assert.match(await page.text("#status-title"), /^check: uninitialised read .*`x`/);
  assert.equal(await page.line(), 5);
  await page.press("f");
  assert.match(await page.text("#status-title"), /outside the array `a`/);
  assert.equal(await page.line(), 7);
  await page.press("Shift+F");
  assert.equal(await page.line(), 5);
  await page.press("ArrowLeft");
  assert.doesNotMatch(await page.text("#status"), /check:/);
});

test("a correct program has no findings", async () => {
  const page = await view("fac.c", FAC, { args: [5] });
  await page.press("f");
  assert.match(await page.text("#status"), /finds no mistake/);
  assert.deepEqual([await page.page.locator("#finding").isVisible(), await page.step()], [false, 0]);
});

test("characters show as characters, on the stack and on the heap", async () => {
  const source = String.raw`#include <stdlib.h>
#include <string.h>
int main(void) {
  char s[] = "a\n", quote = '\'', odd = 1;
  int number = 'a';
  char *copy = strcpy(malloc(3), "hi");
  return 0;
}`;
  const page = await view("chars.c", source);
  await page.clickRow("#source", "return 0");
  await page.page.locator(".word.string .note").click();
  const words = await page.words();
  const expected = String.raw`s[0] = 'a' 97; s[1] = '\n' 10; s[2] = '\0' 0; quote = '\'' 39; odd = 1; number = 97`;
  for (const word of expected.split(/;\s+/)) assert.ok(words.includes(word), `${word} in ${words}`);
  assert.deepEqual(await page.cells(), [' = "hi"']);
});

test("the word that PRINTC is about to print shows as a character", async () => {
  const page = await view("print.txt", "CSTI 65\nPRINTC\nSTOP\n", { hash: "#step=1" });
  assert.equal(await page.text(".innermost .value"), "'A' 65");
});

test("each instruction has a tooltip, which the keyboard reaches too", async () => {
  const page = await view("fac.c", FAC, { args: [5] });
  const rows = await page.page.$$eval("#code .tied", (rows) =>
    rows.map((row) => [row.lastChild.textContent, row.title]),
  );
  assert.ok(rows.length > 20);
  for (const [text, tooltip] of rows) assert.match(tooltip, new RegExp(`^${/\w+/.exec(text)}\\b.*\\n.+\\.$`));
  await page.tabTo("code");
  await page.press("ArrowDown");
  assert.match(await page.text("#meaning"), /^CALL m a: .*\nCalls the function/);
});

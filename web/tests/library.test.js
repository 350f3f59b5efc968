import assert from "node:assert/strict";
import { test } from "node:test";
import { FAC, view } from "./harness.js";

const HELLO = `#include <stdio.h>
#include <string.h>
int main(void) {
  char s[4];
  strcpy(s, "abc");
  printf("%s", s);
  return 0;
}`;

test("the library's code and tabs are folded, and unfold", async () => {
  const page = await view("hello.c", HELLO);
  const tabs = () => page.page.getByRole("tab").allTextContents();
  assert.deepEqual(await page.texts("#code .heading .text"), ["top level:", "main:"]);
  assert.deepEqual(await tabs(), ["Run", "top level", "main"]);
  await page.press("[");
  assert.equal(await page.text("[aria-selected=true]"), "main");
  await page.press("]");
  await page.clickRow("#code", "library function");
  assert.ok((await page.texts("#code .heading .text")).includes("printf:"));
  assert.ok((await tabs()).includes("printf"));
  await page.page.getByRole("tab", { name: "printf", exact: true }).click();
  await page.page.getByRole("button", { name: "Library", pressed: true }).click();
  assert.deepEqual([await page.text("[aria-selected=true]"), (await tabs()).length], ["Run", 3]);
});

test("a call of the folded library is one step", async () => {
  const page = await view("hello.c", HELLO);
  await page.clickRow("#code", "(printf)");
  const call = await page.step();
  await page.press("ArrowRight");
  assert.deepEqual([await page.line(), await page.text("#output")], [6, "abc"]);
  await page.press("ArrowLeft");
  assert.equal(await page.step(), call);
  await page.press("l", "ArrowRight");
  assert.deepEqual([await page.step(), await page.text(".innermost h3")], [call + 1, "printf"]);
  assert.match(await page.text("#source-name"), /stdio|printf/);
});

test("a step inside the folded library shows the call that led there", async () => {
  const page = await view("hello.c", HELLO);
  await page.clickRow("#source", "printf");
  await page.page.locator(".word.string .note").click();
  await page.clickWord("s[1]");
  assert.equal(await page.line(), 5);
  assert.match(await page.instruction(), /^CALL .*\(strcpy\)/);
  assert.match(await page.text("#status"), /inside the library's strcpy/);
  assert.match(await page.text(".frames > .fold:nth-last-of-type(1)"), /strcpy: \d library frame/);
  await page.press("l");
  assert.equal(await page.instruction(), "OPMEM copy");
});

test("a function that the library calls back is stepped into", async () => {
  const source = `#include <stdlib.h>
int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
int main(void) {
  int v[] = {2, 1};
  qsort(v, 2, sizeof v[0], compare);
  return 0;
}`;
  const page = await view("sort.c", source);
  await page.clickRow("#code", "(qsort)");
  await page.press("ArrowRight");
  assert.deepEqual([await page.line(), await page.text(".innermost h3 span")], [2, "compareline 2"]);
  assert.match((await page.texts(".frames > .fold")).join(), /qsort: \d+ library frame/);
});

test("a finding inside the folded library stands at the call", async () => {
  const page = await view("hello.c", HELLO.replace("s[4]", "s[3]").replace('printf("%s", s);', ""));
  assert.deepEqual(await page.texts("#source .finding .gutter"), ["5"]);
  await page.press("f");
  assert.match(await page.text("#status"), /outside .*array.*inside the library's strcpy/s);
  assert.equal(await page.line(), 5);
});

test("a program without the library has nothing to fold", async () => {
  const page = await view("fac.c", FAC, { args: [5] });
  assert.deepEqual([await page.page.locator("#library").isVisible(), await page.texts(".folded")], [false, []]);
});

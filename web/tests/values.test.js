// What the page shows of a C program outside its heap.

import assert from "node:assert/strict";
import { test } from "node:test";
import { FAC, view } from "./harness.js";

const TYPES = `#include <stdio.h>
enum colour { RED, GREEN };
int twice(int x) { return 2 * x; }
int *local(void) { int gone = 1, *p = &gone; return p; }
int main(void) {
  unsigned big = 4000000000u;
  enum colour c = GREEN;
  int (*f)(int) = twice;
  const char *text = "say \\"é\\"";
  char name[3] = "ab";
  struct { int x; } point[2] = {{1}, {2}};
  int *stale = local();
  printf("out ");
  fprintf(stderr, "<i>err</i> ");
  printf("end");
  return 0;
}`;

test("values are shown by their types, and as words on demand", async () => {
  const page = await view("types.c", TYPES);
  assert.deepEqual([await page.line(), await page.text(".innermost h3 span")], [6, "mainline 6"]);
  await page.clickRow("#source", "return 0");
  const words = await page.words(":is(.variable, .element)");
  assert.deepEqual(words.slice(0, 2), ["big = 4000000000", "c = GREEN 1"]);
  const names = words.map((word) => word.split(" = ")[0]);
  for (const name of ["f → twice()", 'text → "say \\"é\\""', 'name "ab"', "point[1].x", "stale → above sp"]) {
    assert.ok(names.includes(name), `${name} in ${names}`);
  }
  await page.page.getByRole("button", { name: "Words", exact: true }).click();
  assert.equal((await page.words(".variable"))[0], "big 00 28 6b ee = -294967296");
  assert.equal(await page.page.locator("#heap").isVisible(), false);
});

const BYTES = `#include <stddef.h>
struct mixed { signed char low; unsigned short half; int sign : 3; unsigned wide : 20, never : 2; };
int main(void) {
  long long least = -9223372036854775807 - 1;
  unsigned long long most = -1;
  float tenth = 0.1f;
  double values[] = {-0.0, 1e300, 1 / 0.0};
  struct mixed m;
  m.low = -1;
  m.half = 65535;
  m.sign = -2; m.wide = 1000000;
  unsigned short *inner = &m.half;
  return 0;
}`;

test("narrow, wide and floating values and bit-fields are read from their bytes", async () => {
  const page = await view("bytes.c", BYTES);
  await page.clickRow("#source", "return 0");
  const words = await page.words(":is(.variable, .element)");
  const expected = `least = -9223372036854775808; most = 18446744073709551615; tenth = 0.1; values[0] = -0.0;
    values[1] = 1e+300; values[2] = inf; m.low = -1; m.half = 65535; m.sign = -2; m.wide = 1000000`;
  assert.deepEqual(words.slice(0, -2), expected.split(/;\s+/));
  assert.match(words.slice(-2).join(), /^m\.never unset = \d,inner → m\.half = /);
  await page.press("w");
  assert.ok((await page.words()).some((word) => word.startsWith("m.low ff ·· ff ff")));
});

test("the last write of a byte is not that of its neighbour", async () => {
  const page = await view("bytes.c", BYTES);
  await page.clickRow("#source", "return 0");
  await page.clickWord("m.low");
  assert.deepEqual([await page.line(), await page.instruction()], [9, "STP i8"]);
  assert.match(await page.text("#status"), /writes -1 to m\.low/);
});

test("standard error stands in the output, in its place and as text", async () => {
  // The second window lies past the end, so that the program runs twice.
  for (const args of [[], ["--from", 1000000, "--max-steps", 5]]) {
    const page = await view("types.c", TYPES, { args });
    await page.press("End");
    assert.deepEqual(
      [await page.text("#output"), await page.text("#output .error")],
      ["out <i>err</i> end", "<i>err</i> "],
    );
  }
});

test("any file can be opened for a breakpoint, which survives a reload", async () => {
  const files = { "other.c": "int twice(int x) {\n  int y = 2 * x;\n  return y;\n}" };
  const source = "#include <stddef.h>\nint twice(int);\nint main(void) { return twice(0); }";
  const page = await view("first.c", source, { args: ["other.c"], files });
  await page.page.getByLabel("File").selectOption("other.c");
  await page.clickGutter("#source", "return y");
  await page.page.waitForURL(/break=/);
  await page.page.reload();
  assert.equal(await page.text("#source-file :checked"), "first.c");
  await page.press("c");
  assert.deepEqual([await page.text("#source-file :checked"), await page.line()], ["other.c", 3]);
});

test("a word stays under the mouse while clicks go back through its writes", async () => {
  const page = await view("fac.c", FAC, { args: [12] });
  await page.press("d");
  const cursor = page.page.locator(".word.cursor");
  const { x, y, height } = await cursor.boundingBox();
  const address = await cursor.locator(".address").textContent();
  for (let clicks = 0; clicks < 4; clicks++) {
    await page.page.mouse.click(x + 150, y + height / 2);
    assert.equal(await cursor.locator(".address").textContent(), address);
    assert.ok(Math.abs((await cursor.boundingBox()).y - y) <= 1);
  }
});

test("a phone cuts off no name, and has buttons for a finger", async () => {
  const source = `#include <stdlib.h>
int main(void) {
  int *a_rather_long_name_for_a_pointer = (int *)calloc(20, sizeof(int)) + 12;
  return 0;
}`;
  const page = await view("long.c", source, { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true });
  await page.clickRow("#source", "return 0");
  const [note, value] = [".variable .note", ".variable .value"].map((part) => page.page.locator(part));
  assert.equal(await note.textContent(), "→ #1[12]");
  const { x, width } = await note.boundingBox();
  assert.ok(x + width <= (await value.boundingBox()).x);
  for (const button of await page.page.locator("button:visible:not(.note)").all()) {
    assert.ok((await button.boundingBox()).height >= 30, await button.textContent());
  }
});

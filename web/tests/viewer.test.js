// The viewer as a host such as the playground uses it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { FAC, view } from "./harness.js";

/** Opens the page of `fac 5` with `Viewer` and `data` as globals, and with no viewer made yet. */
const host = () =>
  view("fac.c", FAC, {
    args: [5],
    edit: (html) => html.replace(/new Viewer\(loadData.*/, "Object.assign(window, { Viewer, data: loadData() });"),
  });

test("breakpoints pass from one viewer to the next, and move to lines with code", async () => {
  const page = await host();
  await page.page.evaluate(() => {
    const lines = [1, 4, 999].map((line) => ({ file: 0, line }));
    window.viewer = new window.Viewer(window.data, { breakpoints: [...lines, { file: 9, line: 1 }] });
  });
  await page.clickGutter("#source", "n * fac");
  const breakpoints = await page.page.evaluate(() => {
    const { breakpoints } = window.viewer;
    window.viewer.close();
    new window.Viewer({ ...window.data, native: null }, { breakpoints, ownsLink: false });
    return breakpoints;
  });
  assert.deepEqual(
    breakpoints,
    [4, 6].map((line) => ({ file: 0, line })),
  );
  assert.deepEqual(await page.texts("#source .breakpoint .gutter"), ["4", "6"]);
  // A key of the closed viewer would make a second move.
  await page.press("c", "n", ".", "]");
  assert.deepEqual([await page.line(), await page.words(":is(.innermost .variable)")], [4, ["n = 5"]]);
});

test("keys that are typed into a field are not commands", async () => {
  const page = await host();
  await page.page.evaluate(() => {
    new window.Viewer(window.data);
    document.body.appendChild(document.createElement("input")).focus();
  });
  await page.press("c", "b", "d", "ArrowRight");
  assert.deepEqual([await page.step(), await page.page.locator("body > input").inputValue()], [0, "cbd"]);
});

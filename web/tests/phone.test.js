import assert from "node:assert/strict";
import { test } from "node:test";
import { FAC, view } from "./harness.js";

const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true };

async function checkIsOneColumn({ page }, count) {
  const panes = await page.locator(".pane:visible").all();
  const boxes = await Promise.all(panes.map((pane) => pane.boundingBox()));
  assert.equal(boxes.length, count);
  for (const { x, width } of boxes) assert.ok(width > 360 && x + width <= 390, `${width} wide at ${x}`);
  assert.equal(await page.$eval("html", (html) => html.scrollWidth), 390);
}

test("a phone shows the source and the stack's values at once, in one column", async () => {
  const page = await view("fac.c", FAC, { args: [5], ...PHONE });
  await page.page.getByRole("button", { name: "Deepest call" }).tap();
  await checkIsOneColumn(page, 4);
  for (const part of ["#source .current", "#code .current", ".innermost .variable .value", "#forward", "#status"]) {
    assert.ok(await page.isInView(part), part);
  }
  assert.equal(await page.page.$eval("#stack", (stack) => stack.scrollWidth - stack.clientWidth), 0);
  const columns = await page.page.$eval("#source .current .text", (text) => {
    const { left, width } = text.getBoundingClientRect();
    return (text.closest(".pane").getBoundingClientRect().right - left) / (width / text.textContent.length);
  });
  assert.ok(columns >= 40, `${columns} columns`);
});

test("the controls stay in view while the column scrolls", async () => {
  const page = await view("fac.c", FAC, { args: [5], ...PHONE });
  await page.page.locator("#code .row", { hasText: "MUL" }).locator(".gutter").tap();
  assert.ok(await page.isInView("#break-forward"));
  await page.page.locator("#break-forward").tap();
  assert.equal(await page.instruction(), "MUL");
  assert.ok(await page.isInView("#code .current"));
});

test("native code has one column too", async () => {
  const page = await view("fac.c", FAC, { args: [5], ...PHONE });
  await page.page.getByRole("tab", { name: "fac" }).tap();
  await checkIsOneColumn(page, 4);
  assert.ok(await page.isInView("#stage-forward"));
});

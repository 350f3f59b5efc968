// Measures the time from a key in the editor to the frame that shows the end of the new run: npm run bench

import { test } from "node:test";
import { EXAMPLES } from "../../playground/build/examples.js";
import { playground } from "./harness.js";

const EDITS = 21;

/** Runs in the page. The time that it leaves in `window.latency` includes the verdict, if there is one. */
function timeNextKey() {
  window.latency = new Promise((resolve) => {
    const measure = ({ timeStamp }) => {
      const observer = new MutationObserver(() => {
        if (document.querySelector(".state[aria-busy=true]")) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
      });
      observer.observe(document.body, { subtree: true, attributeFilter: ["aria-busy"] });
    };
    addEventListener("keydown", measure, { once: true, capture: true });
  });
}

test("milliseconds from an edit to its result", async () => {
  const table = {};
  for (const { title } of EXAMPLES) {
    const page = await playground();
    await page.example(title);
    await page.settled();
    await page.page.locator("#program .cm-content").focus();
    const times = [];
    while (times.length < EDITS) {
      await page.page.evaluate(timeNextKey);
      await page.press("Enter");
      times.push(Math.round(await page.page.evaluate(() => window.latency)));
    }
    const sorted = times.toSorted((a, b) => a - b);
    table[title] = { first: times[0], median: sorted[EDITS >> 1], slowest: sorted.at(-1) };
    await page.page.close();
  }
  console.table(table);
});

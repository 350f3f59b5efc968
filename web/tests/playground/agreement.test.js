import assert from "node:assert/strict";
import { test } from "node:test";
import { compare, express } from "./agreement.js";
import { SUITES } from "./cases.js";

for (const [title, cases] of Object.entries(SUITES)) {
  test(`the playground says what the command says: ${title}`, async (context) => {
    const expressible = cases.filter((testCase) => !express(testCase).lacks);
    const lacks = new Set(cases.flatMap((testCase) => express(testCase).lacks ?? []));
    context.diagnostic(`${expressible.length} of ${cases.length} cases; others need: ${[...lacks].join(", ") || "-"}`);
    assert.ok(expressible.length > cases.length / 2);
    for (const testCase of expressible) await context.test(testCase.name, () => compare(testCase));
  });
}

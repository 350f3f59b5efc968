import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { test } from "node:test";
import { playground } from "./harness.js";

const MINE = "void main(int n) {\n  print n * 1234;\n}";
const OTHER = "void main() { print 7; }";
const NOISE = `/* ${createHash("shake256", { outputLength: 900_000 }).digest("base64").replace(/.{70}/g, "$&\n")} */`;

/** Chooses the draft that holds some text. */
async function reopen(page, text) {
  await page.page.click("#recent");
  await page.page.locator("#drafts button", { hasText: text }).first().click();
}

async function save(page, id) {
  await page.page.click("#save");
  const [download] = await Promise.all([page.page.waitForEvent("download"), page.page.click(id)]);
  return [download.suggestedFilename(), fs.readFileSync(await download.path(), "utf8")];
}

test("a program is offered back after Back and an example, and after it is pasted over", async () => {
  const page = await playground();
  await page.example("Loops and an array");
  await page.paste(MINE);
  await page.page.goBack();
  await page.shows("#program", "fac(");
  await page.example("Stack code");
  await reopen(page, "1234");
  await page.shows("#printed", "123400");

  await page.paste(`// A text that has nothing in common with the one before.\n${OTHER} // Nor has its end.`);
  await page.page.click("#recent");
  assert.deepEqual(
    (await page.texts("#drafts code")).map((text) => text.includes("1234")),
    [false, true],
  );
});

test("an edit outlasts a reload or Back in the same instant, and spares the older program", async () => {
  const page = await playground();
  const editAnd = (text, leave) =>
    page.page.evaluate(
      ([text, leave]) => {
        Object.assign(document.getElementById("arguments"), { value: text }).dispatchEvent(new Event("input"));
        if (leave === "reload") location.reload();
        else history.back();
      },
      [text, leave],
    );
  await page.paste(MINE);
  await Promise.all([page.page.waitForEvent("load"), editAnd("2", "reload")]);
  await page.shows("#printed", "2468");

  await page.example("Recursion in micro-C");
  await editAnd("4", "back");
  await page.shows("#printed", "2468");
  await page.page.goForward();
  await page.shows("#printed", /^24 $/);
  await page.page.goBack();
  await page.shows("#printed", "2468");
});

test("work that outgrows a link leaves the last link, and outlasts a reload", async () => {
  const page = await playground();
  await page.paste(MINE);
  const hash = await page.share();
  await page.page.locator("#input").evaluate((input, value) => {
    Object.assign(input, { value }).dispatchEvent(new Event("input"));
  }, NOISE);
  await page.shows("#notice", "too large for a link");
  assert.equal(new URL(page.page.url()).hash, hash);
  await page.page.reload();
  await page.shows("#printed", "6170");
  assert.equal((await page.page.inputValue("#input")).length, NOISE.length);
});

test("work that neither a link nor the browser can keep is not replaced without asking", async () => {
  const page = await playground();
  await page.page.evaluate(() => localStorage.setItem("other", "x".repeat(4_500_000)));
  await page.open("noise.c", `${OTHER}\n${NOISE}`);
  await page.shows("#notice", "choose Save");
  const asked = page.page.waitForEvent("dialog").then((dialog) => dialog.dismiss());
  await page.page.selectOption("#examples", { index: 2 });
  await asked;
  assert.equal(await page.page.inputValue("#name"), "noise.c");
});

test("Save gives the source, the numeric code and the listing, under the program's own name", async () => {
  const page = await playground();
  await page.paste(OTHER);
  assert.deepEqual(await save(page, "#save-source"), ["program.c", OTHER]);
  const [name, code] = await save(page, "#save-code");
  assert.equal(name, "program.out");
  assert.match(code, /^24 19 0 5 25 0 7 22 [-\d\s]+$/);
  assert.match((await save(page, "#save-listing")).join(" "), /^program\.txt [^]*CSTI 7/);

  await page.paste("void main() { print x; }");
  await page.page.click("#save");
  await page.page.click("#save-code");
  await page.shows("#notice", /no code to save.*`x`/);
});

test("a source and its code are compared in either order, and another source drops the code", async () => {
  const page = await playground();
  await page.open("a.c", OTHER);
  await page.open("a.out", "0 7 22 25");
  await page.shows("#verdict-state", "passes");
  assert.equal(await page.lines("program"), OTHER);
  await page.open("second-try.out", "0 6 22 25");
  await page.shows("#verdict-state", "fails");
  assert.equal(await page.lines("program"), OTHER);

  await page.open("b.c", "void main() { print 8; }");
  assert.deepEqual([await page.output(), await page.text("#verdict-state")], ["8 ", ""]);

  await page.open("c.out", "0 9 22 25");
  await page.page.getByRole("button", { name: "Run it alone" }).click();
  await page.shows("#printed", "9");
  await page.open("c.c", "void main() { print 9; }");
  await page.shows("#verdict-state", "passes");
});

test("a link to a file on disk says that it is of no use to others", async () => {
  const page = await playground();
  await page.share();
  assert.match(await page.text("#notice"), /nobody else can open it/);
});

test("a program outlasts one with the same frame, and many copies of others", async () => {
  const page = await playground();
  const framed = (body) => `// Exercise 7.2, from the template of the course\nvoid main(int n) {\n  ${body}\n}\n`;
  await page.paste(framed("while (n > 0) { print n * 1234; n = n - 1; }"));
  for (let round = 0; round < 32; round++) {
    await page.paste(
      framed(round % 2 ? "print 1 + 1 + 1 + 1 + 1 + 1 + 1 + 1 + 1;" : "if (n) println; else if (n < 0) { println; }"),
    );
  }
  await page.page.click("#recent");
  assert.equal((await page.texts("#drafts code")).length, 3);
});

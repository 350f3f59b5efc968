import assert from "node:assert/strict";
import fs from "node:fs";
import http from "node:http";
import { test } from "node:test";
import { linkTo, playground } from "./harness.js";
import { PAGE } from "./page.js";

const DOUBLE = "// größer\nvoid main() { print 2 * 21; }\n";
const MARKUP = `</script><img src=x onerror="window.hit=1"><b>`;

test("a link holds all the work", async () => {
  const page = await playground();
  await page.example("A compiler with a mistake");
  await page.page.fill("#arguments", "9");
  await page.page.fill("#name", "größer😀.c");
  await page.page.check("#optimise");
  await page.page.selectOption("#language", "micro");
  await page.page.click("#input-pane summary");
  await page.page.fill("#input", "a\nb");

  const other = await playground({ hash: await page.share() });
  const read = async (from) => [
    ...(await Promise.all(["name", "arguments", "language", "input"].map((id) => from.page.inputValue(`#${id}`)))),
    ...(await Promise.all(["program", "own-code"].map((id) => from.lines(id)))),
    await from.page.isChecked("#optimise"),
  ];
  assert.deepEqual(await read(other), await read(page));
  assert.equal(await other.output(), "9 1 ");
});

test("a link of release 6a0e317 opens whole", async () => {
  const hash = fs.readFileSync(new URL("../../../tests/release/link.txt", import.meta.url), "utf8").trim();
  const page = await playground({ hash });
  const fields = await Promise.all(
    ["name", "arguments", "language", "input"].map((id) => page.page.inputValue(`#${id}`)),
  );
  assert.deepEqual(fields, ["größer.c", "6", "c", "7\n"]);
  assert.equal(await page.page.isChecked("#optimise"), true);
  assert.equal(await page.lines("own-code"), "24 19 1 5 25 22 21 0");
  assert.equal(await page.output(), "42");
});

test("the folder works on a web server, where the link goes to the clipboard", async (context) => {
  const server = http.createServer((_, response) => response.end(fs.readFileSync(PAGE)));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  context.after(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}/course/index.html`;
  const page = await playground({ url, offline: false, permissions: ["clipboard-read", "clipboard-write"] });
  assert.equal(await page.output(), "120 \n");
  const hash = await page.share();
  assert.equal(await page.page.evaluate(() => navigator.clipboard.readText()), url + hash);
});

test("a reload keeps what was typed", async () => {
  const page = await playground();
  await page.paste("void main(int n) { print n - 1; }");
  await page.page.waitForURL(/#program=/);
  await page.page.reload();
  await page.shows("#printed", "4");
});

test("a bad link gets a message, and one with odd fields opens", async () => {
  const whole = linkTo({ text: DOUBLE });
  for (const [hash, reason] of [
    [whole.slice(0, -9), /damaged or cut short/],
    ["#program=%%%", /damaged or cut short/],
    [linkTo(null), /damaged or cut short/],
    [linkTo({ text: " ".repeat(50 << 20) }), /more than 4 MiB/],
  ]) {
    const page = await playground({ hash });
    assert.match(await page.text("#notice"), reason);
    assert.equal(await page.output(), "120 \n");
  }
  const odd = await playground({ hash: linkTo({ text: `${DOUBLE}// \ud800`, name: 5, language: "cobol", code: [] }) });
  assert.equal(await odd.output(), "42 ");
});

test("text from a link or a file stays text", async () => {
  const text = `#include <stdio.h>\nint main(int c, char **v) { int idle; puts(v[1]); } // ${MARKUP}`;
  const page = await playground({ hash: linkTo({ name: MARKUP, text, arguments: `'${MARKUP}'`, code: MARKUP }) });
  assert.equal(await page.output(), `${MARKUP}\n`);
  await page.page.selectOption("#whose", "mcjit");
  await page.stepThrough();
  await page.press("End");
  assert.equal(await page.text("#output"), `${MARKUP}\n`);
  await page.drop({ [MARKUP]: Buffer.from("\x7fELF\0\0\0\0") }, "body");
  await page.shows("#notice", MARKUP);
  assert.equal(await page.page.locator("img[onerror], b").count(), 0);
  assert.equal(await page.page.evaluate(() => window.hit), undefined);
});

test("a dropped file opens as people save it", async () => {
  const page = await playground();
  await page.drop({ "double.c": Buffer.from(`\ufeff${DOUBLE.replaceAll("\n", "\r\n")}`, "utf16le") });
  await page.shows("#printed", "42");
  assert.equal(await page.lines("program"), DOUBLE);
  assert.equal(await page.page.inputValue("#name"), "double.c");

  await page.drop({ "double.out": "0 41 22 25" }, "#own-pane");
  await page.shows("#verdict-state", "fails");
  assert.equal(await page.lines("program"), DOUBLE);

  await page.drop({ "seven.out": "0 7 22 25", "seven.c": "void main() { print 7; }" });
  await page.shows("#verdict-state", "passes");

  await page.page.setInputFiles("#open-chooser", {
    name: "prog",
    mimeType: "text/plain",
    buffer: Buffer.from("0 8 22 25"),
  });
  await page.shows("#notice", "prog is compared with seven.c");
  await page.page.getByRole("button", { name: "Run it alone" }).click();
  await page.shows("#printed", "8");
});

test("a file that cannot be opened leaves the program as it is", async () => {
  const page = await playground();
  const before = await page.lines("program");
  await page.drop({ "Machine.class": Buffer.from([0xca, 0xfe, 0xba, 0xbe, 0, 0]) });
  await page.shows("#notice", /Machine\.class seems to be .*, not source or stack code/);
  await page.drop({ "a.c": DOUBLE, "b.c": DOUBLE });
  await page.shows("#notice", "opens one program");
  await page.page.setInputFiles("#open-chooser", {
    name: "big.c",
    mimeType: "text/plain",
    buffer: Buffer.alloc(5 << 20, " "),
  });
  await page.shows("#notice", "big.c is larger than");
  assert.equal(await page.lines("program"), before);
});

test("a source that is dropped after its code is compared with it", async () => {
  const page = await playground();
  await page.drop({ "double.out": "0 42 22 25" }, "#own-pane");
  await page.shows("#verdict-state", "fails");
  await page.drop({ "double.c": DOUBLE });
  await page.shows("#verdict-state", "passes");
});

test("steady typing reaches the address", async () => {
  const page = await playground();
  await page.page.locator("#program .cm-content").focus();
  for (let keys = 0; !page.page.url().includes("#program="); keys++) {
    assert.ok(keys < 200);
    await page.page.keyboard.type(" ", { delay: 20 });
  }
});

// Writes pages with the mcjit that $MCJIT names, and opens them in the Chromium found on PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, afterEach, before } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];

export const FAC = fs.readFileSync(new URL("../../examples/fac.c", import.meta.url), "utf8");

let browser;
let directory;
/** Script errors, console errors and requests, none of which a page should cause. */
let complaints = [];

before(async () => {
  assert.ok(process.env.MCJIT, "set MCJIT to the path of the mcjit binary");
  directory = fs.mkdtempSync(path.join(os.tmpdir(), "mcjit-view-"));
  browser = await chromium.launch({ executablePath: findChromium(), args: [...OFFLINE, "--disable-gpu"] });
});

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  const found = complaints;
  complaints = [];
  assert.deepEqual(found, []);
});

after(async () => {
  await browser?.close();
  if (directory) fs.rmSync(directory, { recursive: true });
});

function findChromium() {
  const folders = process.env.PATH.split(path.delimiter);
  const candidates = ["chromium", "chromium-browser"].flatMap((name) => folders.map((dir) => path.join(dir, name)));
  return candidates.find((file) => fs.existsSync(file)) ?? assert.fail("there is no chromium on PATH");
}

/** Saves `text` as `name`, runs `mcjit view` on it, and opens the page, after `edit` has changed its text. */
export async function view(name, text, { args = [], hash = "", edit, files = {}, ...options } = {}) {
  const [file, html] = [path.join(directory, name), path.join(directory, "page.html")];
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
  for (const [other, contents] of Object.entries(files)) fs.writeFileSync(path.join(directory, other), contents);
  const command = ["view", name, ...args.map(String), "-o", html];
  execFileSync(path.resolve(process.env.MCJIT), command, { cwd: directory, stdio: "pipe" });
  if (edit) fs.writeFileSync(html, edit(fs.readFileSync(html, "utf8")));

  return new View(await openPage(pathToFileURL(html).href, hash, options), fs.statSync(html).size);
}

/** Opens a page, and complains of its errors and of any request that leaves it. */
export async function openPage(url, hash, options) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, offline: true, ...options });
  const isOwn = (address) => [url, "blob:", "data:"].some((start) => address.startsWith(start));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("request", (request) => isOwn(request.url()) || complaints.push(request.url()));
  await page.goto(url + hash);
  return page;
}

/** A page, read as a person would read it. */
export class View {
  constructor(page, bytes) {
    this.page = page;
    this.bytes = bytes;
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  text(selector) {
    return this.page.locator(selector).textContent();
  }

  texts(selector) {
    return this.page.locator(selector).allTextContents();
  }

  async step() {
    return Number(/step +([\d,]+)/.exec(await this.text("#position"))[1].replaceAll(",", ""));
  }

  async line() {
    return Number(await this.text("#source .current .gutter"));
  }

  async instruction() {
    return (await this.text("#code .current .text")).trim();
  }

  clickRow(listing, text) {
    return this.page.locator(`${listing} .row`, { hasText: text }).first().locator(".text").click();
  }

  clickGutter(listing, text) {
    return this.page.locator(`${listing} .row`, { hasText: text }).first().locator(".gutter").click();
  }

  clickWord(name) {
    return this.page
      .locator(".word")
      .and(this.page.getByTitle(name, { exact: true }))
      .last()
      .click();
  }

  /** Presses Tab until the element with this id has the focus. */
  async tabTo(id) {
    for (let presses = 0; (await this.page.evaluate(() => document.activeElement.id)) !== id; presses++) {
      assert.ok(presses < 60, `Tab does not reach #${id}`);
      await this.press("Tab");
    }
  }

  /** Returns "name = value" for the words of the stack that match `selector`. */
  words(selector = "") {
    const describe = (rows) => rows.map((row) => `${row.title} = ${row.querySelector(".value").textContent}`);
    return this.page.$$eval(`.word${selector}`, describe);
  }

  /** Returns "name = value" for the rows of the heap's boxes. */
  async cells() {
    return (await this.blocks()).flatMap((block) => block.filter((row) => row.includes(" = ")));
  }

  /** Returns the lines of each box of the heap: its title, its state, and its rows. */
  blocks() {
    return this.page.$$eval(".block", (boxes) =>
      boxes.map((box) =>
        [...box.querySelectorAll("h3, p, .cell, .fold")].map((row) =>
          row.matches(".cell")
            ? `${row.querySelector(".name").textContent} = ${row.querySelector(".value").textContent}`
            : row.textContent,
        ),
      ),
    );
  }

  /** Tells whether the first match of `selector` can be seen without scrolling. */
  isInView(selector) {
    return this.page.$eval(selector, (found) => {
      const { left, top, height } = found.getBoundingClientRect();
      return found.contains(document.elementFromPoint(left + 8, top + height / 2));
    });
  }
}

// Opens the playground from disk, without a network, and uses it as a person would.

import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { EXAMPLES } from "../../playground/build/examples.js";
import { openPage, View } from "../harness.js";
import { PAGE } from "./page.js";

export function linkTo(work) {
  return `#program=${gzipSync(JSON.stringify(work)).toString("base64url")}`;
}

export async function playground({ url = pathToFileURL(PAGE).href, hash = "", ...options } = {}) {
  const opened = new Playground(await openPage(url, hash, options));
  await opened.page.waitForSelector("#run-state:not(:empty)");
  return opened;
}

class Playground extends View {
  /** Waits until nothing runs, and returns how the run has ended. */
  async settled() {
    await this.page.waitForSelector(".state[aria-busy=true]", { state: "detached" });
    return this.text("#run-state");
  }

  /** Replaces the text of an editor. */
  async paste(text, id = "program") {
    await this.page.locator(`#${id} .cm-content`).focus();
    await this.press("Control+a");
    await this.page.keyboard.insertText(text);
  }

  /** Returns the lines that an editor or a printout has drawn. */
  async lines(id) {
    return (await this.texts(`#${id} .cm-line`)).join("\n");
  }

  /** Waits until an element shows some text. */
  shows(selector, text) {
    return this.page.locator(selector, { hasText: text }).waitFor();
  }

  async output() {
    await this.settled();
    return this.lines("printed");
  }

  async messages() {
    await this.settled();
    return this.lines("messages");
  }

  async example(title) {
    await this.page.selectOption("#examples", { label: title });
    const { name } = EXAMPLES.find((example) => example.title === title).work;
    await this.page.waitForFunction((name) => document.title.startsWith(name), name);
  }

  async stepThrough() {
    await this.press("Control+Enter");
    await this.page.waitForSelector("#panes");
  }

  /** Presses keys that move through a run, and waits for each to arrive. */
  async travel(...keys) {
    for (const key of keys) {
      await this.press(key);
      await this.page.waitForSelector("#record-state[aria-busy=true]", { state: "detached" });
    }
  }

  /** Chooses a file, and waits until it has had an effect. */
  async open(name, text) {
    const entries = await this.page.evaluate(() => history.length);
    await this.page.setInputFiles("#open-chooser", { name, mimeType: "text/plain", buffer: Buffer.from(text) });
    await this.page.waitForFunction((entries) => history.length > entries, entries);
  }

  /** Drops files, given as contents by name. */
  async drop(files, selector = "#program .cm-content") {
    const entries = Object.entries(files).map(([name, contents]) => [name, [...Buffer.from(contents)]]);
    const dataTransfer = await this.page.evaluateHandle((entries) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of entries) transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    }, entries);
    await this.page.dispatchEvent(selector, "drop", { dataTransfer });
  }

  /** Presses the button for a link, and returns the link from its `#` on. */
  async share() {
    await this.page.click("#share");
    await this.shows("#notice", "The link is");
    return new URL(this.page.url()).hash;
  }
}

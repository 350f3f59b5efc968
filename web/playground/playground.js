// Connects the parts: whenever the work changes, it is kept, run and judged.

import { byId } from "../page/dom.js";
import { recentDrafts } from "./drafts.js";
import { acceptFiles } from "./files.js";
import { field, Form } from "./form.js";
import { Keeper } from "./keeper.js";
import { copyLink } from "./link.js";
import { offerDrafts, offerFiles } from "./menus.js";
import { notify } from "./notice.js";
import { Results } from "./results.js";
import { Stepper } from "./stepper.js";
import { Verdict } from "./verdict.js";
import { EMPTY_WORK } from "./work.js";
/** @import { Example } from "./contents.js" */
/** @import { Workers } from "./runner.js" */
/** @import { Work } from "./work.js" */

export class Playground {
  #form = new Form(() => this.#edited());
  #keeper = new Keeper();
  #results;
  #verdict;
  #stepper;
  #examples;
  /** The program's text when it was last run. */
  #text = "";
  /** How often the entry of the history has been read. */
  #visits = 0;

  /**
   * @param {Workers} workers
   * @param {Example[]} examples
   */
  constructor(workers, examples) {
    this.#results = new Results(workers, this.#form.program);
    this.#stepper = new Stepper(workers, this.#form);
    this.#verdict = new Verdict(workers, this.#form, (parting) => this.#stepper.showParting(parting));
    this.#examples = examples.map(({ work }) => ({ ...EMPTY_WORK, ...work }));

    const menu = field("examples");
    menu.append(...examples.map(({ title }, index) => new Option(title, `${index}`)));
    menu.addEventListener("change", () => this.#replace(this.#examples[Number(menu.value)], menu.value));
    const current = () => {
      const { work } = this.#form;
      const example = this.#examples.find(({ text }) => text === work.text);
      return { work, example, isSource: this.#results.isSource };
    };
    acceptFiles(workers, current, (work) => this.#replace(work));
    offerDrafts((work) => this.#replace(work));
    offerFiles(workers, this.#form);
    byId("run").addEventListener("click", () => this.#run());
    byId("stop").addEventListener("click", () => this.#stop());
    byId("switch").addEventListener("click", () => this.#stepper.toggle());
    byId("share").addEventListener("click", () => copyLink(this.#keeper.saveLink()));
    addEventListener("popstate", () => this.followLink());
    addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.#stepper.toggle();
    });
  }

  /** Shows the work of the current entry of the browser's history. */
  async followLink() {
    const visit = ++this.#visits;
    let [work, notice] = [/** @type {Work | null} */ (null), ""];
    try {
      work = await this.#keeper.read();
      if (!work && recentDrafts().length > 0) notice = "Your earlier work is under Recent.";
    } catch (error) {
      notice = `The link cannot be opened: ${error instanceof RangeError ? error.message : "it is damaged or cut short"}.`;
      if (this.#form.work.text) work = this.#form.work;
    }
    if (visit !== this.#visits) return;
    this.#show(work ?? this.#examples[0], work ? "" : "0");
    this.#keeper.adopt(this.#form.work);
    notify(notice);
  }

  #edited() {
    notify("");
    field("examples").value = "";
    this.#dropNameOfExample();
    this.#keeper.edited(this.#form.work);
    this.#stepper.close();
    this.#run();
  }

  /** A program loses the name of an example with the last of that example's lines. */
  #dropNameOfExample() {
    const { name, text } = this.#form.work;
    const example = this.#examples.find((example) => example.name === name);
    const lines = example?.text.split("\n").filter((line) => /\w/.test(line) && !/\bmain\(|#include/.test(line)) ?? [];
    const isLeftIn = (/** @type {string} */ text) => lines.some((line) => text.includes(line));
    if (isLeftIn(this.#text) && !isLeftIn(text)) field("name").value = EMPTY_WORK.name;
  }

  /**
   * Puts other work in place, and tells whether the user has let it. The browser's Back button returns to what was there.
   * @param {Work} work
   * @param {string} [example] Its value in the menu.
   */
  async #replace(work, example) {
    const question = "This is too large for a link, and the browser does not keep it either. Replace it?";
    if (!(await this.#keeper.isSafe()) && !confirm(question)) {
      field("examples").value = "";
      return false;
    }
    this.#show(work, example);
    await this.#keeper.push(this.#form.work, example === undefined);
    return true;
  }

  /**
   * @param {Work} work
   * @param {string} example
   */
  #show(work, example = "") {
    notify("");
    field("examples").value = example;
    this.#stepper.close();
    this.#form.work = work;
    this.#run();
  }

  #run() {
    const { work } = this.#form;
    this.#text = work.text;
    document.title = `${work.name} – mcjit playground`;
    byId("whose").hidden = !work.code.trim();
    this.#results.run(work);
    this.#verdict.judge(work);
  }

  #stop() {
    for (const part of [this.#results.task, this.#verdict, this.#stepper]) part.stop();
  }
}

// Connects the parts: whenever the work changes, it is run, judged and saved in the address.

import { byId } from "../page/dom.js";
import { acceptFiles } from "./files.js";
import { field, Form } from "./form.js";
import { AddressBar, readLink } from "./link.js";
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
  #addressBar = new AddressBar();
  #results;
  #verdict;
  #stepper;
  #examples;

  /**
   * @param {Workers} workers
   * @param {Example[]} examples
   */
  constructor(workers, examples) {
    this.#results = new Results(workers, this.#form.program);
    this.#verdict = new Verdict(workers, this.#form);
    this.#stepper = new Stepper(workers, this.#form);
    this.#examples = examples.map(({ work }) => ({ ...EMPTY_WORK, ...work }));

    const menu = field("examples");
    menu.append(...examples.map(({ title }, index) => new Option(title, `${index}`)));
    menu.addEventListener("change", () => this.#replace(this.#examples[Number(menu.value)], menu.value));
    acceptFiles(workers, this.#form, (work) => this.#replace(work));
    byId("run").addEventListener("click", () => this.#run(this.#form.work));
    byId("stop").addEventListener("click", () => this.#stop());
    byId("switch").addEventListener("click", () => this.#stepper.toggle());
    byId("share").addEventListener("click", () => this.#share());
    addEventListener("hashchange", () => this.followLink());
    addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.#stepper.toggle();
    });
  }

  /** Shows the work that the address holds. */
  async followLink() {
    this.#addressBar.cancel();
    try {
      const work = await readLink();
      this.#show(work ?? this.#examples[0], work ? "" : "0");
    } catch (error) {
      if (!this.#form.work.text) this.#show(this.#examples[0], "0");
      const reason = error instanceof RangeError ? error.message : "it is damaged or cut short";
      notify(`The link cannot be opened: ${reason}.`);
    }
  }

  #edited() {
    const { work } = this.#form;
    notify("");
    field("examples").value = "";
    this.#stepper.close();
    this.#run(work);
    this.#addressBar.saveSoon(work);
  }

  /**
   * Puts other work in place. The browser's Back button returns to what was there.
   * @param {Work} work
   * @param {string} [example] Its value in the menu.
   */
  #replace(work, example) {
    this.#addressBar.save(this.#form.work);
    this.#addressBar.save(work, "pushState");
    this.#show(work, example);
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
    this.#run(this.#form.work);
  }

  /** @param {Work} work */
  #run(work) {
    document.title = `${work.name} – mcjit playground`;
    this.#results.run(work);
    this.#verdict.judge(work);
  }

  #stop() {
    for (const { task } of [this.#results, this.#verdict, this.#stepper]) task.stop();
  }

  async #share() {
    if (!(await this.#addressBar.save(this.#form.work))) return notify("The program is too large for a link.");
    try {
      await navigator.clipboard.writeText(location.href);
      notify("The link is copied. It holds the program, its arguments and input, and your code.");
    } catch {
      notify("The link is in the address bar. Copy it from there, since the browser does not let this page do so.");
    }
  }
}

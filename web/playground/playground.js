// Connects the parts: whenever the work changes, it is run, judged and saved in the address.

import { byId } from "../page/dom.js";
import { acceptFiles } from "./files.js";
import { field, Form } from "./form.js";
import { AddressBar, readLink, TOO_LARGE } from "./link.js";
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
  #addressBar = new AddressBar(() => this.#form.work);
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
    byId("run").addEventListener("click", () => this.#run());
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
    notify("");
    field("examples").value = "";
    this.#stepper.close();
    this.#run();
    this.#addressBar.saveSoon();
  }

  /**
   * Puts other work in place. The browser's Back button returns to what was there.
   * @param {Work} work
   * @param {string} [example] Its value in the menu.
   */
  async #replace(work, example) {
    if (!(await this.#addressBar.save()) && !confirm(`${TOO_LARGE} Replace it?`)) {
      field("examples").value = "";
      return;
    }
    this.#show(work, example);
    if (!(await this.#addressBar.save("pushState"))) notify(TOO_LARGE);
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
    document.title = `${work.name} – mcjit playground`;
    this.#results.run(work);
    this.#verdict.judge(work);
  }

  #stop() {
    for (const part of [this.#results.task, this.#verdict, this.#stepper]) part.stop();
  }

  async #share() {
    if (!(await this.#addressBar.save())) return notify(TOO_LARGE);
    try {
      await navigator.clipboard.writeText(location.href);
      notify("The link is copied. It holds the program, its arguments and input, and your code.");
    } catch {
      notify("The link is in the address bar. Copy it from there, since the browser does not let this page do so.");
    }
  }
}

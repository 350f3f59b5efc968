// A runner with a label that says what it is doing.

import { byId } from "../page/dom.js";
import { Runner } from "./runner.js";
/** @import { Event, Request } from "./protocol.js" */
/** @import { Workers } from "./runner.js" */

export class Task {
  #runner;
  #label;
  #busyText;

  /**
   * @param {Workers} workers
   * @param {string} labelId
   * @param {string} busyText
   */
  constructor(workers, labelId, busyText) {
    this.#runner = new Runner(workers);
    this.#label = byId(labelId);
    this.#busyText = busyText;
  }

  /**
   * @param {Request} request
   * @param {(event: Event) => void} listener It should `say` how the task has ended.
   */
  start(request, listener) {
    this.#runner.start(request, listener);
    this.say(this.#busyText);
  }

  /** Tells whether there was something to stop. */
  stop(text = "stopped") {
    if (!this.#runner.isBusy) return false;
    this.#runner.stop();
    this.say(text);
    return true;
  }

  /** @param {string} text */
  say(text) {
    this.#label.textContent = text;
    this.#label.ariaBusy = `${this.#runner.isBusy}`;
    // The button serves all tasks.
    byId("stop").ariaDisabled = `${!document.querySelector(".state[aria-busy=true]")}`;
  }
}

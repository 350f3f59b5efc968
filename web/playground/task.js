// A runner with a label that says what it is doing.

import { byId } from "../page/dom.js";
import { Runner } from "./runner.js";
/** @import { Event, Request } from "./protocol.js" */
/** @import { Workers } from "./runner.js" */

/** The label of something that Stop can end. */
export class State {
  #label;

  /** @param {string} id */
  constructor(id) {
    this.#label = byId(id);
  }

  /**
   * @param {string} text
   * @param {boolean} isBusy
   */
  say(text, isBusy) {
    this.#label.textContent = text;
    this.#label.ariaBusy = `${isBusy}`;
    // The button serves all tasks.
    byId("stop").ariaDisabled = `${!document.querySelector(".state[aria-busy=true]")}`;
  }
}

export class Task {
  #runner;
  #state;
  #busyText;

  /**
   * @param {Workers} workers
   * @param {string} labelId
   * @param {string} busyText
   */
  constructor(workers, labelId, busyText) {
    this.#runner = new Runner(workers);
    this.#state = new State(labelId);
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
    this.#state.say(text, this.#runner.isBusy);
  }
}

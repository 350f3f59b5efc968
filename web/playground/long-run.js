// A run that stays in its worker, which records any part of it and searches all of it.
//
// The worker serves one request at a time. What the reader waits for goes first, and between such requests the
// worker surveys the run, a short stretch at a time. A window that lies far ahead of the survey comes without the
// checks, and is recorded again when the survey has come to it.

import { notify } from "./notice.js";
import { Runner } from "./runner.js";
/** @import { Data } from "../page/data.js" */
/** @import { Extent, Search } from "../page/navigation.js" */
/** @import { Viewer } from "../page/viewer.js" */
/** @import { Request } from "./protocol.js" */
/** @import { Workers } from "./runner.js" */
/** @import { State } from "./task.js" */

/**
 * @typedef {object} Wish What the reader waits for: the answer to a request, or else enough of the survey.
 * @property {Request} [request]
 * @property {(extent: Extent) => boolean} [isEnough]
 * @property {(answer: any) => void} resolve
 */

export class LongRun {
  /** @type {Extent | null} */
  extent = null;
  #runner;
  #opening;
  #state;
  #listeners;
  #isOpen = false;
  #surveys = false;
  /** @type {Viewer | null} The viewer in place, if its window lacks the checks. */
  #unchecked = null;
  /** @type {Wish | null} */
  #wish = null;

  /**
   * @param {Workers} workers
   * @param {Request} opening
   * @param {State} state
   * @param {{recorded: (data: Data) => Viewer, surveyed: () => void}} listeners
   */
  constructor(workers, opening, state, listeners) {
    this.#runner = new Runner(workers);
    this.#opening = opening;
    this.#state = state;
    this.#listeners = listeners;
  }

  /** @param {number} step */
  async show(step) {
    /** @type {Data} */
    const data = await this.#await({ request: { show: step } });
    const viewer = this.#listeners.recorded(data);
    this.#unchecked = data.run.isChecked ? null : viewer;
    this.#surveys = data.run.first > 0 || data.run.ending.kind === "window";
    this.#proceed();
    return viewer;
  }

  /**
   * @param {Search} search
   * @returns {Promise<number | null>}
   */
  find(search) {
    return this.#await({ request: { find: search } });
  }

  /** @param {(extent: Extent) => boolean} isEnough */
  survey(isEnough) {
    return this.#await({ isEnough });
  }

  cancel() {
    if (!this.#wish) return;
    this.#wish = null;
    this.#state.say("", false);
  }

  /** Ends the worker, and with it the run's memory. A later request starts the run again. */
  stop() {
    this.cancel();
    this.#runner.close();
    this.#isOpen = false;
    this.#unchecked = null;
  }

  /**
   * @param {Omit<Wish, "resolve">} wish
   * @returns {Promise<any>}
   */
  #await(wish) {
    return new Promise((resolve) => {
      this.#wish = { ...wish, resolve };
      this.#state.say(wish.request && "show" in wish.request ? "recording…" : "searching…", true);
      this.#proceed();
    });
  }

  #proceed() {
    if (this.#runner.isBusy) return;
    if (!this.#isOpen) {
      if (this.#wish) this.#send(this.#opening, () => (this.#isOpen = true));
      return;
    }
    const request = this.#wish?.request;
    if (request) {
      // A key that is held down wishes for the same again and again.
      this.#send(
        request,
        (answer) => JSON.stringify(this.#wish?.request) === JSON.stringify(request) && this.#grant(answer),
      );
    } else if (!this.#wish && this.#unchecked && this.#unchecked.navigation.step <= (this.extent?.checked ?? 0)) {
      this.#send({ check: this.#unchecked.navigation.step }, (data) => this.#replaceUnchecked(data));
    } else if (this.#wish || (this.#surveys && !this.extent?.isDone)) {
      this.#send({ survey: null }, (/** @type {Extent} */ extent) => {
        this.extent = extent;
        this.#listeners.surveyed();
        if (this.#wish?.isEnough?.(extent)) this.#grant(extent);
      });
    }
  }

  /**
   * Puts the window with the checks in place, unless the reader has left it in the meantime.
   * @param {Data} data
   */
  #replaceUnchecked(data) {
    if (!this.#unchecked || this.#wish) return;
    const { navigation, remark } = this.#unchecked;
    const index = navigation.step - data.run.first;
    if (index < 0 || index >= data.run.steps.pc.length) return;
    this.#unchecked = null;
    this.#listeners.recorded(data).go(index, remark);
  }

  /** @param {unknown} answer */
  #grant(answer) {
    this.#wish?.resolve(answer);
    this.cancel();
  }

  /**
   * @param {Request} request
   * @param {(answer: any) => void} answered
   */
  #send(request, answered) {
    let [errors, answer] = ["", /** @type {unknown} */ (null)];
    this.#runner.start(request, (event) => {
      if (event.event === "answered") answer = event.answer;
      if (event.event === "printed") errors += event.errors;
      if (event.event !== "ended") return;
      if (event.status) {
        const what = this.#isOpen ? "The run cannot be followed." : "There is no run to step through.";
        notify(`${what} ${errors.split("\n")[0]}`);
        return this.stop();
      }
      answered(answer);
      // An answer often leads to the next wish, which should not have to wait for a stretch of the survey.
      setTimeout(() => this.#proceed());
    });
  }
}

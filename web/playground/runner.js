// Serves requests in workers. A busy worker reads no messages, so the only way to stop one is to end it.

import { BAD_FILE } from "./protocol.js";
/** @import { Event, Request } from "./protocol.js" */

/** Makes workers, and keeps one ready so that an edit need not wait for it to start. */
export class Workers {
  #module;
  #address;
  #spare;

  /**
   * @param {WebAssembly.Module} module
   * @param {string} script The text of `worker.js`. A page that is opened from disk may not load it as a file.
   */
  constructor(module, script) {
    this.#module = module;
    this.#address = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
    this.#spare = this.#make();
  }

  take() {
    const worker = this.#spare;
    this.#spare = this.#make();
    return worker;
  }

  #make() {
    const worker = new Worker(this.#address);
    worker.postMessage(this.#module);
    return worker;
  }
}

/** Serves one request at a time. A new one replaces the one before, whose events then no longer arrive. */
export class Runner {
  #workers;
  /** @type {Worker | null} */
  #worker = null;
  isBusy = false;

  /** @param {Workers} workers */
  constructor(workers) {
    this.#workers = workers;
  }

  /**
   * @param {Request} request
   * @param {(event: Event) => void} listener
   */
  start(request, listener) {
    this.stop();
    const worker = (this.#worker ??= this.#workers.take());
    worker.onmessage = (/** @type {MessageEvent<Event>} */ { data }) => {
      if (data.event === "ended") this.isBusy = false;
      listener(data);
    };
    worker.onerror = ({ message }) => {
      this.close();
      listener({ event: "printed", output: "", errors: `error: the browser cannot run the program: ${message}\n` });
      listener({ event: "ended", status: BAD_FILE });
    };
    this.isBusy = true;
    worker.postMessage(request);
  }

  stop() {
    if (this.isBusy) this.close();
  }

  /** Ends the worker even if it is idle, which frees what it holds. */
  close() {
    if (this.#worker) {
      this.#worker.onmessage = this.#worker.onerror = null;
      this.#worker.terminate();
    }
    this.#worker = null;
    this.isBusy = false;
  }
}

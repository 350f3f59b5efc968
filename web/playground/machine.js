// Calls the WebAssembly module and gives it its imports. `src/playground/browser.rs` is their other side.

import { BAD_FILE } from "./protocol.js";
/** @import { Event, Request } from "./protocol.js" */

/** @typedef {{memory: WebAssembly.Memory, serve: (length: number) => void}} Exports */

const [EVENTS, OUTPUT] = [0, 1];
/** Text is gathered for this long, so that a program that prints without pause cannot flood the page with events. */
const GATHER_MS = 40;

export class Machine {
  #module;
  #report;
  #exports;
  #request = new Uint8Array();
  #streams = { output: new Stream(), errors: new Stream() };
  #lastPrinted = 0;

  /**
   * @param {WebAssembly.Module} module
   * @param {(event: Event) => void} report
   */
  constructor(module, report) {
    this.#module = module;
    this.#report = report;
    this.#exports = this.#instantiate();
  }

  /**
   * Reports the events of a request, and returns when it has ended, which may be never.
   * @param {Request} request
   */
  serve(request) {
    // JSON can carry half of a surrogate pair, but a string in Rust cannot.
    const json = JSON.stringify(request, (_, value) => (typeof value === "string" ? value.toWellFormed() : value));
    this.#request = new TextEncoder().encode(json);
    this.#lastPrinted = performance.now();
    try {
      this.#exports.serve(this.#request.length);
    } catch (error) {
      this.#streams.errors.text += explainTrap(error);
      this.#pass({ event: "ended", status: BAD_FILE });
      // A trap leaves the module's stack and heap in the middle of their work.
      this.#exports = this.#instantiate();
    }
  }

  #instantiate() {
    const page = {
      receive: (/** @type {number} */ start) => this.#bytes(start, this.#request.length).set(this.#request),
      send: (/** @type {number} */ channel, /** @type {number} */ start, /** @type {number} */ length) =>
        this.#take(channel, this.#bytes(start, length)),
      milliseconds_since_1970: () => performance.timeOrigin + performance.now(),
    };
    return /** @type {Exports} */ (new WebAssembly.Instance(this.#module, { page }).exports);
  }

  /**
   * An address arrives as a signed number.
   * @param {number} start
   * @param {number} length
   */
  #bytes(start, length) {
    return new Uint8Array(this.#exports.memory.buffer, start >>> 0, length);
  }

  /**
   * @param {number} channel
   * @param {Uint8Array} bytes
   */
  #take(channel, bytes) {
    if (channel === EVENTS) return this.#pass(JSON.parse(new TextDecoder().decode(bytes)));
    this.#streams[channel === OUTPUT ? "output" : "errors"].add(bytes);
    if (performance.now() - this.#lastPrinted >= GATHER_MS) this.#passText();
  }

  /** @param {Event} event */
  #pass(event) {
    if (event.event === "ended") Object.values(this.#streams).forEach((stream) => stream.end());
    this.#passText();
    this.#report(event);
  }

  #passText() {
    const [output, errors] = [this.#streams.output.take(), this.#streams.errors.take()];
    if (!output && !errors) return;
    this.#report({ event: "printed", output, errors });
    this.#lastPrinted = performance.now();
  }
}

/** Turns UTF-8 into text, although a character may arrive in several pieces. */
class Stream {
  text = "";
  #decoder = new TextDecoder("utf-8", { ignoreBOM: true });

  /** @param {Uint8Array} bytes */
  add(bytes) {
    this.text += this.#decoder.decode(bytes, { stream: true });
  }

  end() {
    this.text += this.#decoder.decode();
  }

  take() {
    const { text } = this;
    this.text = "";
    return text;
  }
}

/** @param {unknown} error */
function explainTrap(error) {
  // Firefox has a name of its own for a full call stack.
  const isTooDeep = error instanceof RangeError || (error instanceof Error && error.name === "InternalError");
  const what = isTooDeep ? "the program is nested too deeply for a browser" : `the playground failed (${error})`;
  return `error: ${what}\n  help: the command \`mcjit\` has more room than a browser gives the playground\n`;
}

// A map as it is at any step, from a log of its changes.

import { countUpTo } from "./data.js";

/** @template Value */
export class Timeline {
  /** @type {Map<number, Value>} */
  #map = new Map();
  /** @type {(Value | null)[]} What each change replaced. */
  #replaced = [];
  #indexes;
  #keys;
  #values;

  /**
   * @param {number[]} indexes For each change, the first step that shows it.
   * @param {number[]} keys
   * @param {(Value | null)[]} values Null removes the key.
   */
  constructor(indexes, keys, values) {
    this.#indexes = indexes;
    this.#keys = keys;
    this.#values = values;
  }

  /**
   * Returns the map at a step. It is valid until the next call.
   * @param {number} index
   */
  at(index) {
    const [wanted, replaced] = [countUpTo(this.#indexes, index), this.#replaced];
    while (replaced.length < wanted) {
      const change = replaced.length;
      replaced.push(this.#map.get(this.#keys[change]) ?? null);
      this.#set(this.#keys[change], this.#values[change]);
    }
    while (replaced.length > wanted) this.#set(this.#keys[replaced.length - 1], replaced.pop() ?? null);
    return this.#map;
  }

  /**
   * @param {number} key
   * @param {Value | null} value
   */
  #set(key, value) {
    if (value === null) this.#map.delete(key);
    else this.#map.set(key, value);
  }
}

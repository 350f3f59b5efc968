// Chooses what to show of a long run of things. The rest is folded, until the reader asks for it.

/**
 * @typedef {{start: number, end: number, callee?: string}} Fold The words, elements or depths from `start` up to `end`.
 *   If they are all calls of the library, `callee` names the first.
 *
 * @typedef {object} Unfolded What the reader has asked to see.
 * @property {Set<number>} pointers A word, or an element of an array on the heap, is known by its first byte.
 * @property {Set<number>} depths
 * @property {Set<number>} blocks By serial number.
 * @property {Set<number>} strings The pointers to the strings that show their characters.
 * @property {boolean} showsWords Words are shown as the machine has them, and not by their types.
 * @property {number | null} cursor The pointer to the value that was chosen last.
 */

/**
 * @param {number} start
 * @param {number} end
 */
export function range(start, end) {
  return Array.from({ length: end - start }, (_, offset) => start + offset);
}

/**
 * Returns the numbers from `start` up to `end`, or only those at the two ends if they are many.
 * @param {number} start
 * @param {number} end
 * @param {{whole: number, first: number, last: number}} limits
 */
export function ends(start, end, { whole, first, last }) {
  return end - start <= whole ? range(start, end) : [...range(start, start + first), ...range(end - last, end)];
}

/**
 * Returns the `shown` numbers from `start` up to `end` in order, with folds for the others. No fold hides only one.
 * @param {number} start
 * @param {number} end
 * @param {number[]} shown
 */
export function withFolds(start, end, shown) {
  const inside = new Set(shown.filter((number) => start <= number && number < end));
  /** @type {(number | Fold)[]} */
  const items = [];
  let next = start;
  for (const number of [...inside].sort((a, b) => a - b).concat(end)) {
    if (number === next + 1) items.push(next);
    else if (number > next) items.push({ start: next, end: number });
    if (number < end) items.push(number);
    next = number + 1;
  }
  return items;
}

/**
 * Returns what a click on a fold opens. Half comes from each end, so that the fold stays between what it separates.
 * @param {Fold} fold
 * @param {number} most
 */
export function opened({ start, end }, most) {
  return ends(start, end, { whole: most, first: most / 2, last: most / 2 });
}

// Decides which presses of keys are commands to the page, and names them.

/**
 * Returns a name such as `o` or `Shift+ArrowLeft`, or null if the key is meant for something else:
 * for the browser, for a field that takes text, or for a handler that has dealt with it.
 * @param {KeyboardEvent} event
 */
export function commandKey({ key, shiftKey, ctrlKey, altKey, metaKey, defaultPrevented, target }) {
  // AltGr, with which many keyboards type brackets, counts as Ctrl and Alt on Windows.
  const isShortcut = metaKey || (ctrlKey !== altKey && !"[]".includes(key));
  const isTyped =
    target instanceof HTMLElement &&
    (target.isContentEditable || target.matches("input:not(#slider), textarea, select"));
  if (isShortcut || isTyped || defaultPrevented) return null;
  const name = key.length === 1 ? key.toLowerCase() : key;
  // Shift is left out for punctuation, where it depends on the keyboard.
  return shiftKey && /^\w/.test(key) ? `Shift+${name}` : name;
}

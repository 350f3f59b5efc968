// Light or dark colours. They follow the system until the reader chooses, and the browser keeps that choice.

import { byId } from "./dom.js";
import { commandKey } from "./keys.js";

const THEME_ITEM = "mcjit-theme";

/** Applies the saved choice, and connects the button and the key. Call it once; it needs no viewer. */
export function setUpTheme() {
  const saved = withStorage((storage) => storage.getItem(THEME_ITEM));
  if (saved === "light" || saved === "dark") document.documentElement.dataset.theme = saved;
  byId("theme").addEventListener("click", toggleTheme);
  addEventListener("keydown", (event) => {
    if (commandKey(event) === "t") toggleTheme();
  });
}

function toggleTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  const theme = isDark ? "light" : "dark";
  dataset.theme = theme;
  withStorage((storage) => storage.setItem(THEME_ITEM, theme));
}

/**
 * A browser may deny storage to a page. The choice then lasts until the page is closed.
 * @template Result
 * @param {(storage: Storage) => Result} use
 */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

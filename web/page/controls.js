// Connects buttons, keys, the slider and the address bar to the viewer.

import { byId, grouped } from "./dom.js";
import { say } from "./status.js";
/** @import { Viewer } from "./main.js" */

/** Browsers refuse to change the address many times a second. */
const LINK_DELAY_MS = 150;

export class Controls {
  #viewer;
  #slider = /** @type {HTMLInputElement} */ (byId("slider"));
  #linkTimer = 0;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
    const commands = commandsOf(viewer);
    for (const { button, run } of commands) {
      if (button) byId(button).addEventListener("click", run);
    }
    addEventListener("keydown", (event) => {
      // AltGr, with which many keyboards type brackets, counts as Ctrl and Alt on Windows.
      const isShortcut = event.metaKey || (event.ctrlKey !== event.altKey && !"[]".includes(event.key));
      if (isShortcut || event.defaultPrevented) return;
      const command = commands.find(({ keys }) => keys.includes(keyName(event)));
      if (command) {
        event.preventDefault();
        command.run();
      } else if (event.key.startsWith("Arrow") && !document.activeElement?.matches(".pane > *, #slider")) {
        viewer.mainListing.press(event);
      }
    });
    this.#slider.max = `${viewer.replay.last}`;
    this.#slider.addEventListener("input", () => viewer.go(this.#slider.valueAsNumber));
    addEventListener("hashchange", () => this.followLink());
    for (const id of ["line-back", "line-forward"]) byId(id).hidden = !viewer.program.hasSource;
  }

  /** Goes to the step that `#step=N` names, or to the first. */
  followLink() {
    const step = /^#step=(\d+)$/.exec(location.hash)?.[1];
    const { run, last } = this.#viewer.replay;
    const index = step ? Number(step) - run.first : 0;
    this.#viewer.go(index);
    const isMissing = index < 0 || (index > last && run.ending.kind === "window");
    if (isMissing) say(`Step ${grouped(run.first + index)} is not in this recording.`);
  }

  /** Makes the slider and the address show the current step. */
  update() {
    const { index, run } = this.#viewer.replay;
    this.#slider.valueAsNumber = index;
    this.#slider.ariaValueText = `step ${run.first + index}`;
    clearTimeout(this.#linkTimer);
    this.#linkTimer = setTimeout(() => history.replaceState(null, "", `#step=${run.first + index}`), LINK_DELAY_MS);
  }
}

/**
 * @param {Viewer} viewer
 * @returns {{button?: string, keys: string[], run: () => void}[]}
 */
function commandsOf(viewer) {
  const { replay, moves } = viewer;
  return [
    { button: "first", keys: ["Home"], run: () => viewer.go(0) },
    { button: "last", keys: ["End"], run: () => viewer.go(replay.last) },
    { button: "back", keys: ["ArrowLeft"], run: () => viewer.go(replay.index - 1) },
    { button: "forward", keys: ["ArrowRight"], run: () => viewer.go(replay.index + 1) },
    { button: "line-back", keys: ["Shift+ArrowLeft", "PageUp"], run: () => viewer.go(moves.line(-1)) },
    { button: "line-forward", keys: ["Shift+ArrowRight", "PageDown"], run: () => viewer.go(moves.line(1)) },
    { button: "over", keys: ["o"], run: () => viewer.go(moves.over(1)) },
    { keys: ["Shift+o"], run: () => viewer.go(moves.over(-1)) },
    { button: "out", keys: ["u"], run: () => viewer.go(moves.out()) },
    { button: "deepest", keys: ["d"], run: () => viewer.go(moves.deepest()) },
    { keys: ["n"], run: () => viewer.toggleNative() },
    { keys: ["["], run: () => viewer.turnTab(-1) },
    { keys: ["]"], run: () => viewer.turnTab(1) },
    { button: "theme", keys: ["t"], run: toggleTheme },
    { keys: ["?"], run: () => byId("keys").togglePopover() },
  ];
}

/**
 * Names a key. Shift is left out for punctuation, where it depends on the keyboard.
 * @param {KeyboardEvent} event
 */
function keyName({ key, shiftKey }) {
  const name = key.length === 1 ? key.toLowerCase() : key;
  return shiftKey && /^\w/.test(key) ? `Shift+${name}` : name;
}

function toggleTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

// Connects buttons, keys, the slider and the address bar to the viewer.

import { byId, grouped } from "./dom.js";
import { commandKey } from "./keys.js";
import { say } from "./status.js";
/** @import { Viewer } from "./viewer.js" */

/** Browsers refuse to change the address many times a second. */
const LINK_DELAY_MS = 150;

export class Controls {
  #viewer;
  #ownsLink;
  #slider = /** @type {HTMLInputElement} */ (byId("slider"));
  #linkTimer = 0;

  /**
   * @param {Viewer} viewer
   * @param {boolean} ownsLink
   * @param {AbortSignal} signal
   */
  constructor(viewer, ownsLink, signal) {
    this.#viewer = viewer;
    this.#ownsLink = ownsLink;
    const { navigation } = viewer;
    const commands = commandsOf(viewer);
    for (const { button, run } of commands) {
      if (button) byId(button).addEventListener("click", run, { signal });
    }
    const press = (/** @type {KeyboardEvent} */ event) => {
      const key = commandKey(event);
      if (key === null) return;
      const command = commands.find(({ keys }) => keys.includes(key));
      if (command) {
        event.preventDefault();
        command.run();
      } else if (
        key === "b" ||
        (key.startsWith("Arrow") && !document.activeElement?.matches(".pane > *, #slider, #status"))
      ) {
        viewer.mainListing.press(event);
      }
    };
    addEventListener("keydown", press, { signal });
    this.#slider.addEventListener("input", () => navigation.toStep(navigation.first + this.#slider.valueAsNumber), {
      signal,
    });
    if (ownsLink) addEventListener("hashchange", () => this.followLink(), { signal });
    signal.addEventListener("abort", () => clearTimeout(this.#linkTimer));
    for (const id of ["line-back", "line-forward"]) byId(id).hidden = !viewer.program.hasSource;
  }

  /**
   * Goes to the step that `#step=N` names, or else to `focus`, or else to where the viewer opens.
   * @param {number | null} [focus]
   */
  followLink(focus) {
    const step = /^#step=(\d+)(&|$)/.exec(location.hash)?.[1] ?? focus;
    const { run, last } = this.#viewer.replay;
    const index = step ? Number(step) - run.first : this.#viewer.opening;
    this.#viewer.go(index);
    const isMissing = index < 0 || (index > last && run.ending.kind === "window");
    if (isMissing) say(`Step ${grouped(run.first + index)} is not in this recording.`);
  }

  /** Makes the slider and the address show the current step. The address holds the breakpoints too. */
  update() {
    const { first, step, extent } = this.#viewer.navigation;
    this.#slider.max = `${extent.last - first}`;
    this.#slider.valueAsNumber = step - first;
    this.#slider.ariaValueText = `step ${step}`;
    if (!this.#ownsLink) return;
    clearTimeout(this.#linkTimer);
    const { breakpoints, breakpointAddresses } = this.#viewer;
    const places = [...breakpoints.map(({ file, line }) => `${file}:${line}`), ...breakpointAddresses].join();
    const hash = `#step=${step}${places && `&break=${places}`}`;
    this.#linkTimer = window.setTimeout(() => history.replaceState(null, "", hash), LINK_DELAY_MS);
  }
}

/** Returns the breakpoints in the page's address. Each is `FILE:LINE` with the file's index, or an instruction's address. */
export function breakpointsInLink() {
  const places = /&break=([\d:,]+)/.exec(location.hash)?.[1].split(",") ?? [];
  const numbers = places.map((place) => place.split(":").map(Number));
  return {
    breakpoints: numbers.filter(({ length }) => length === 2).map(([file, line]) => ({ file, line })),
    breakpointAddresses: numbers.filter(({ length }) => length === 1).flat(),
  };
}

/**
 * @param {Viewer} viewer
 * @returns {{button?: string, keys: string[], run: () => void}[]}
 */
function commandsOf(viewer) {
  const { navigation } = viewer;
  const move = (/** @type {"instruction" | "line" | "over"} */ kind, /** @type {number} */ direction) => () =>
    navigation.move(direction, ({ moves }) => moves[kind](direction));
  return [
    { button: "first", keys: ["Home"], run: () => navigation.toEnd(-1) },
    { button: "last", keys: ["End"], run: () => navigation.toEnd(1) },
    { button: "back", keys: ["ArrowLeft"], run: move("instruction", -1) },
    { button: "forward", keys: ["ArrowRight"], run: move("instruction", 1) },
    { button: "line-back", keys: ["Shift+ArrowLeft", "PageUp"], run: move("line", -1) },
    { button: "line-forward", keys: ["Shift+ArrowRight", "PageDown"], run: move("line", 1) },
    { button: "over", keys: ["o"], run: move("over", 1) },
    { keys: ["Shift+o"], run: move("over", -1) },
    { button: "out", keys: ["u"], run: () => navigation.move(1, ({ moves }) => moves.out(), 1) },
    { button: "deepest", keys: ["d"], run: () => navigation.toDeepestCall() },
    { button: "break-back", keys: ["Shift+c"], run: () => viewer.runToBreakpoint(-1) },
    { button: "break-forward", keys: ["c"], run: () => viewer.runToBreakpoint(1) },
    { button: "finding", keys: ["f"], run: () => navigation.toFinding(1) },
    { keys: ["Shift+f"], run: () => navigation.toFinding(-1) },
    { button: "library", keys: ["l"], run: () => viewer.toggleLibrary() },
    { button: "mistake", keys: ["m"], run: () => viewer.goToMistake() },
    { button: "words", keys: ["w"], run: () => viewer.toggleWords() },
    { button: "stage-back", keys: [","], run: () => viewer.turnStage(-1) },
    { button: "stage-forward", keys: ["."], run: () => viewer.turnStage(1) },
    { keys: ["n"], run: () => viewer.toggleNative() },
    { keys: ["["], run: () => viewer.turnTab(-1) },
    { keys: ["]"], run: () => viewer.turnTab(1) },
    { keys: ["?"], run: () => byId("keys").togglePopover() },
  ];
}

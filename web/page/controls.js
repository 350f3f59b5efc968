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
    this.#slider.max = `${viewer.replay.last}`;
    this.#slider.addEventListener("input", () => viewer.go(this.#slider.valueAsNumber), { signal });
    if (ownsLink) addEventListener("hashchange", () => this.followLink(), { signal });
    signal.addEventListener("abort", () => clearTimeout(this.#linkTimer));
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
    if (!this.#ownsLink) return;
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
    { button: "back", keys: ["ArrowLeft"], run: () => viewer.go(moves.instruction(-1)) },
    { button: "forward", keys: ["ArrowRight"], run: () => viewer.go(moves.instruction(1)) },
    { button: "line-back", keys: ["Shift+ArrowLeft", "PageUp"], run: () => viewer.go(moves.line(-1)) },
    { button: "line-forward", keys: ["Shift+ArrowRight", "PageDown"], run: () => viewer.go(moves.line(1)) },
    { button: "over", keys: ["o"], run: () => viewer.go(moves.over(1)) },
    { keys: ["Shift+o"], run: () => viewer.go(moves.over(-1)) },
    { button: "out", keys: ["u"], run: () => viewer.go(moves.out()) },
    { button: "deepest", keys: ["d"], run: () => viewer.go(moves.deepest()) },
    { button: "break-back", keys: ["Shift+c"], run: () => viewer.runToBreakpoint(-1) },
    { button: "break-forward", keys: ["c"], run: () => viewer.runToBreakpoint(1) },
    { button: "finding", keys: ["f"], run: () => viewer.goToFinding(1) },
    { keys: ["Shift+f"], run: () => viewer.goToFinding(-1) },
    { button: "library", keys: ["l"], run: () => viewer.toggleLibrary() },
    { button: "stage-back", keys: [","], run: () => viewer.turnStage(-1) },
    { button: "stage-forward", keys: ["."], run: () => viewer.turnStage(1) },
    { keys: ["n"], run: () => viewer.toggleNative() },
    { keys: ["["], run: () => viewer.turnTab(-1) },
    { keys: ["]"], run: () => viewer.turnTab(1) },
    { keys: ["?"], run: () => byId("keys").togglePopover() },
  ];
}

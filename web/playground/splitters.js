// Lets the user resize the panes, with a pointer or the arrow keys. A splitter sets the size of what comes before it.

const KEY_PIXELS = 24;

export function setUpSplitters() {
  for (const splitter of document.querySelectorAll(".splitter")) {
    const { previousElementSibling: pane, parentElement: parent } = splitter;
    if (splitter instanceof HTMLElement && pane instanceof HTMLElement && parent) setUp(splitter, pane, parent);
  }
}

/**
 * @param {HTMLElement} splitter
 * @param {HTMLElement} pane
 * @param {HTMLElement} parent
 */
function setUp(splitter, pane, parent) {
  const isUpright = splitter.getAttribute("aria-orientation") === "vertical";
  const [start, length] = isUpright
    ? /** @type {const} */ (["left", "width"])
    : /** @type {const} */ (["top", "height"]);
  const [less, more] = isUpright ? ["ArrowLeft", "ArrowRight"] : ["ArrowUp", "ArrowDown"];
  const resize = (/** @type {number} */ pixels) => {
    const percent = Math.min(Math.max((100 * pixels) / parent.getBoundingClientRect()[length], 10), 85);
    pane.style.setProperty("--size", `${percent}%`);
    pane.classList.add("resized");
    splitter.ariaValueNow = `${Math.round(percent)}`;
  };
  splitter.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    splitter.setPointerCapture(event.pointerId);
  });
  splitter.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    if (splitter.hasPointerCapture(pointerId))
      resize((isUpright ? clientX : clientY) - pane.getBoundingClientRect()[start]);
  });
  splitter.addEventListener("keydown", ({ key }) => {
    if (key === less || key === more)
      resize(pane.getBoundingClientRect()[length] + (key === more ? KEY_PIXELS : -KEY_PIXELS));
  });
  splitter.addEventListener("dblclick", () => pane.classList.remove("resized"));
}

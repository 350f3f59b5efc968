// Draws the arrows that end at blocks of the heap: those from other blocks, and those from the stack.

import { SVG } from "./arrows.js";

/**
 * @typedef {{from: Element, box: Element, to: Element, isDangling: boolean}} HeapArrow `to` is a row of `box`.
 * @typedef {[x: number, y: number]} Point
 * @typedef {[start: Point, leaving: Point, arriving: Point, end: Point]} Curve
 */

/** In pixels: the length of an arrow's head, and how far an arrow swings out to pass boxes in its column. */
const HEAD = 7;
const SWING = { least: 22, most: 44 };

/**
 * Adds the arrows between blocks to `container`, which must be laid out already.
 * @param {HTMLElement} container
 * @param {HeapArrow[]} arrows
 */
export function drawHeapArrows(container, arrows) {
  const origin = container.getBoundingClientRect();
  container.append(sheetOf(arrows.map((arrow) => pathOf(curveBetweenBlocks(arrow), arrow, origin))));
}

/**
 * Returns the arrows from the stack, as a sheet that covers both panes. Since those scroll apart, an arrow
 * is drawn only if both of its ends are in view.
 * @param {HeapArrow[]} arrows
 * @param {{stack: Element, heap: Element, sheet: Element}} panes
 */
export function crossingArrows(arrows, panes) {
  const [stack, heap, origin] = [panes.stack, panes.heap, panes.sheet].map((pane) => pane.getBoundingClientRect());
  const paths = arrows.flatMap((arrow) => {
    const [from, box, to] = [arrow.from, arrow.box, arrow.to].map((end) => end.getBoundingClientRect());
    const [start, end] = [middleOf(from), middleOf(to)];
    const isInView = stack.top < start && start < stack.bottom && heap.top < end && end < heap.bottom;
    if (!isInView || heap.left < stack.right || box.left < heap.left || box.left > heap.right) return [];
    return [pathOf(across([from.right, start], [box.left, end]), arrow, origin)];
  });
  return sheetOf(paths);
}

/**
 * @param {HeapArrow} arrow
 * @returns {Curve}
 */
function curveBetweenBlocks(arrow) {
  const home = (arrow.from.closest(".block") ?? arrow.from).getBoundingClientRect();
  const [from, box, to] = [arrow.from, arrow.box, arrow.to].map((end) => end.getBoundingClientRect());
  const [start, end] = [middleOf(from), middleOf(to)];
  if (box.left > home.right) return across([home.right, start], [box.left, end]);
  if (box.right < home.left) return across([home.left, start], [box.right, end]);
  const isJustBelow = box.top > from.bottom && home.bottom - from.bottom < HEAD && to.top - box.top < HEAD;
  if (isJustBelow && arrow.from.closest(".block")?.nextElementSibling?.nextElementSibling === arrow.box) {
    const x = Math.min(home.right, box.right) - 3 * HEAD;
    return [
      [x, home.bottom],
      [x, home.bottom],
      [x, home.bottom],
      [x, box.top],
    ];
  }
  // Within a column, arrows go down on the right and up on the left.
  const swing = Math.min(SWING.least + Math.abs(end - start) / 12, SWING.most);
  const [x1, x2] = end > start ? [home.right, box.right] : [home.left, box.left];
  const x = end > start ? Math.max(x1, x2) + swing : Math.min(x1, x2) - swing;
  return [
    [x1, start],
    [x, start],
    [x, end],
    [x2, end],
  ];
}

/**
 * Returns a curve that leaves and arrives level.
 * @param {Point} start
 * @param {Point} end
 * @returns {Curve}
 */
function across(start, end) {
  const middle = (start[0] + end[0]) / 2;
  return [start, [middle, start[1]], [middle - Math.sign(end[0] - start[0]) * HEAD, end[1]], end];
}

/** @param {DOMRect} box */
function middleOf({ top, height }) {
  return top + height / 2;
}

/**
 * @param {Curve} curve
 * @param {HeapArrow} arrow
 * @param {DOMRect} origin
 */
function pathOf(curve, { isDangling }, origin) {
  const [start, leaving, arriving, end] = curve.map(([x, y]) => [x - origin.left, y - origin.top]);
  const angle = Math.atan2(end[1] - arriving[1], end[0] - arriving[0]);
  const barb = (/** @type {number} */ turn) => [
    end[0] - HEAD * Math.cos(angle + turn),
    end[1] - HEAD * Math.sin(angle + turn),
  ];
  const path = document.createElementNS(SVG, "path");
  path.setAttribute("class", isDangling ? "dangling" : "");
  path.setAttribute("d", `M${start} C${leaving} ${arriving} ${end} M${barb(0.5)} L${end} M${barb(-0.5)} L${end}`);
  return path;
}

/** @param {SVGElement[]} paths */
function sheetOf(paths) {
  const svg = document.createElementNS(SVG, "svg");
  svg.classList.add("arrows");
  svg.append(...paths);
  return svg;
}

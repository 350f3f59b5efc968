// Draws arrows from pointers to their targets, in the margin to the right of the stack.

/** @typedef {{from: HTMLElement, to: HTMLElement, className: string}} Arrow */

export const SVG = "http://www.w3.org/2000/svg";
const LANES = 6;

/**
 * Adds the arrows to `container`, which must be laid out already.
 * @param {HTMLElement} container
 * @param {Arrow[]} arrows
 */
export function drawArrows(container, arrows) {
  const box = container.getBoundingClientRect();
  const margin = parseFloat(getComputedStyle(container).paddingRight);
  const [left, unit] = [box.width - margin + 2, margin / (LANES + 2)];
  const middle = (/** @type {HTMLElement} */ row) => {
    const { top, height } = row.getBoundingClientRect();
    return top + height / 2 - box.top;
  };
  // An arrow leaves a little below the middle of its row, clear of any that arrives there.
  const routes = arrows.map(({ from, to, className }) => ({
    start: middle(from) + unit / 2,
    end: middle(to),
    className,
  }));
  routes.sort((a, b) => Math.abs(a.start - a.end) - Math.abs(b.start - b.end));

  const svg = document.createElementNS(SVG, "svg");
  svg.classList.add("arrows");
  /** @type {[top: number, bottom: number][][]} */
  const lanes = Array.from({ length: LANES }, () => []);
  for (const { start, end, className } of routes) {
    const [top, bottom] = [Math.min(start, end), Math.max(start, end)];
    const free = lanes.findIndex((taken) => taken.every((other) => other[1] < top || bottom < other[0]));
    const lane = free < 0 ? LANES - 1 : free;
    lanes[lane].push([top, bottom]);

    const x = left + (lane + 2.3) * unit;
    const bend = Math.sign(end - start) * Math.min(unit, (bottom - top) / 2);
    const line = `M${left},${start} H${x - unit} q${unit},0 ${unit},${bend} V${end - bend} q0,${bend} ${-unit},${bend}`;
    const head = `H${left} m${unit},${-unit / 1.6} L${left},${end} l${unit},${unit / 1.6}`;
    const path = svg.appendChild(document.createElementNS(SVG, "path"));
    path.setAttribute("class", className);
    path.setAttribute("d", `${line} ${head}`);
  }
  container.append(svg);
}

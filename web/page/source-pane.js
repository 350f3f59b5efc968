// The source, with the current line and the part of it that is being computed.

import { byId, element } from "./dom.js";
import { Listing } from "./listing.js";
/** @import { Breakpoints } from "./breakpoints.js" */
/** @import { Place, Program, SourceLine } from "./program.js" */

/** @typedef {{text: string, className: string}} Token */

const KEYWORDS = `break case char const continue default do else enum extern for goto if int long null print println
  return short signed sizeof static struct switch typedef union unsigned void while`.split(/\s+/);
const TOKEN = new RegExp(
  [
    String.raw`(?<comment>//.*|/\*[^]*?\*/)`,
    String.raw`(?<literal>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\d\w*)`,
    String.raw`(?<keyword>#\w+|(?:${KEYWORDS.join("|")})\b)`,
    String.raw`\w+|[^]`,
  ].join("|"),
  "g",
);

export class SourcePane {
  #program;
  #breakpoints;
  #file = -1;
  /** @type {SourceLine[]} */
  #findings = [];
  /** @type {Token[][]} */
  #lines = [];
  /** The line that has a part marked, or 0. */
  #marked = 0;
  /** @type {Place | null} That of the current step, which may lie in another file than the open one. */
  #place = null;
  #menu = /** @type {HTMLSelectElement} */ (byId("source-file"));

  /**
   * @param {Program} program
   * @param {Breakpoints} breakpoints
   * @param {Record<"choose" | "toggleBreakpoint", (line: SourceLine) => void>} actions
   * @param {AbortSignal} signal
   */
  constructor(program, breakpoints, { choose, toggleBreakpoint }, signal) {
    this.#program = program;
    this.#breakpoints = breakpoints;
    this.listing = new Listing(
      byId("source"),
      {
        choose: (line) => choose({ file: this.#file, line }),
        toggleBreakpoint: (line) => toggleBreakpoint({ file: this.#file, line }),
      },
      signal,
    );
    this.#offerFiles(signal);
  }

  /**
   * Lets the reader open any of their files that has code, so as to set a breakpoint there.
   * @param {AbortSignal} signal
   */
  #offerFiles(signal) {
    const files = this.#program.sources.flatMap(({ name, text, isLibrary }, file) =>
      text && !isLibrary ? [new Option(name, `${file}`)] : [],
    );
    this.#menu.replaceChildren(...files);
    const open = () => {
      const file = Number(this.#menu.value);
      if (file === this.#place?.file) this.show(this.#place);
      else this.#open(file);
    };
    this.#menu.addEventListener("change", open, { signal });
  }

  /**
   * Flags the lines that have a breakpoint or a finding.
   * @param {SourceLine[]} findings
   */
  showFlags(findings) {
    this.#findings = findings;
    this.listing.flag("breakpoint", this.#breakpoints.linesIn(this.#file));
    this.listing.flag("finding", new Set(findings.filter(({ file }) => file === this.#file).map(({ line }) => line)));
  }

  /** @param {Place | null} place */
  show(place) {
    if (!this.#program.hasSource) return;
    this.#place = place;
    if (this.#marked) this.#paint(this.#marked, 0, 0);
    this.#open(place?.file ?? 0);
    this.#marked = place?.line ?? 0;
    if (place) this.#paint(place.line, place.start, place.end);
    this.listing.mark(place?.line ?? null, new Set());
    this.#revealMark();
  }

  /** Scrolls sideways if the marked part of a long line starts out of sight. */
  #revealMark() {
    const pane = byId("source");
    const left = pane.querySelector("mark")?.offsetLeft ?? 0;
    pane.scrollLeft = left > pane.clientWidth * 0.9 ? left - pane.clientWidth / 2 : 0;
  }

  /** @param {number} file */
  #open(file) {
    if (file === this.#file) return;
    this.#file = file;
    const { name, text } = this.#program.sources[file];
    const withCode = new Set(this.#program.linesWithCode(file));
    const lines = text.split("\n").map((line, index) => {
      const number = index + 1;
      return { gutter: `${number}`, text: line, key: withCode.has(number) ? number : null };
    });
    if (lines.at(-1)?.text === "" && !withCode.has(lines.length)) lines.pop();
    this.#marked = 0;
    this.#menu.value = `${file}`;
    this.#menu.hidden = this.#menu.length < 2 || this.#program.isLibrary({ file });
    byId("source-name").textContent = name;
    byId("source-name").hidden = !this.#menu.hidden;
    this.listing.fill(lines);
    this.showFlags(this.#findings);
    this.#lines = tokenLines(text);
    lines.forEach((_, index) => this.#paint(index + 1, 0, 0));
  }

  /**
   * Colours a line, and marks its columns from `start` up to `end`.
   * @param {number} line
   * @param {number} start
   * @param {number} end
   */
  #paint(line, start, end) {
    const tokens = this.#lines[line - 1];
    const marked = start < end ? [element("mark", "", ...slice(tokens, start, end))] : [];
    this.listing.decorate(line - 1, [...slice(tokens, 0, start), ...marked, ...slice(tokens, end, Infinity)]);
  }
}

/**
 * Splits a source into lines of coloured pieces.
 * @param {string} source
 */
function tokenLines(source) {
  /** @type {Token[][]} */
  const lines = [[]];
  for (const { 0: token, groups = {} } of source.matchAll(TOKEN)) {
    const className = Object.keys(groups).find((name) => groups[name]) ?? "";
    token.split("\n").forEach((text, index) => {
      if (index > 0) lines.push([]);
      const line = lines[lines.length - 1];
      const previous = line.at(-1);
      if (previous?.className === className) previous.text += text;
      else line.push({ text, className });
    });
  }
  return lines;
}

/**
 * Returns the nodes for the columns from `start` up to `end`.
 * @param {Token[]} tokens
 * @param {number} start
 * @param {number} end
 */
function slice(tokens, start, end) {
  let column = 0;
  return tokens.flatMap(({ text, className }) => {
    const part = text.slice(Math.max(0, start - column), Math.max(0, end - column));
    column += text.length;
    return part ? [className ? element("span", className, part) : part] : [];
  });
}

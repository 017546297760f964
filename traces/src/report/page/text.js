// Numbers as text, and elements. Text reaches the page only as text nodes, never as markup.

const PREFIXES = ["y", "z", "a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T", "P"];

/**
 * Four significant digits with an SI prefix, as the command prints them.
 * @param {number} value
 * @param {string} unit
 */
function si(value, unit) {
  const rounded = value.toExponential(3);
  const [digits, exponent] = rounded.split("e").map(Number);
  const step = Math.floor(exponent / 3);
  const prefix = PREFIXES[step + PREFIXES.indexOf("")];
  if (prefix === undefined) return `${rounded}\u00a0${unit}`;
  return `${Number((digits * 10 ** (exponent - 3 * step)).toFixed(3))}\u00a0${prefix}${unit}`;
}

const NUMBERS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });
const RATIOS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

/** @param {number} value */
const joules = (value) => si(value, "J");
/** @param {number} value */
const hertz = (value) => si(value, "Hz");
/** @param {number} value */
const count = (value) => NUMBERS.format(value);
/** @type {(value: number, noun: string) => string} */
const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
/** @param {number} value */
const times = (value) => `${value === 0 || (value < 1e7 && value > 1e-4) ? RATIOS.format(value) : value.toExponential(1)}×`;
/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
/** @param {string} word */
const capital = (word) => word.charAt(0).toUpperCase() + word.slice(1);
/** @type {(from: number, to: number) => string} */
const cycleRange = (from, to) => (to - from === 1 ? `Cycle ${count(from)}` : `Cycles ${count(from)} to ${count(to - 1)}`);

/** @type {(part: number, whole: number) => string} */
function percent(part, whole) {
  const share = whole > 0 ? (100 * part) / whole : 0;
  return share > 0 && share < 0.05 ? "<0.1%" : `${share.toFixed(1)}%`;
}

/** @typedef {Node | string | null | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {Child[]} children
 */
function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  if (classes) made.className = classes;
  fill(made, children);
  return made;
}

/** @type {(parent: HTMLElement, children: Child[]) => void} */
function fill(parent, children) {
  parent.replaceChildren(...children.filter((child) => child !== null && child !== false));
}

/** @type {(label: string, name: string, action: () => void) => HTMLButtonElement} */
function button(label, name, action) {
  const made = element("button", "", label);
  made.title = name;
  made.setAttribute("aria-label", name);
  made.addEventListener("click", action);
  return made;
}

/** @type {(title: string, classes: string, ...children: Child[]) => HTMLElement} */
function card(title, classes, ...children) {
  return element("section", `card ${classes}`, element("h2", "", title), ...children);
}

/**
 * A legend's entry, or a table's: a swatch of one of the style sheet's colours, and a name.
 * @type {(colour: string, name: string, shape?: string) => HTMLElement}
 */
function key(colour, name, shape = "") {
  const swatch = element("i", `swatch ${shape}`);
  swatch.style.color = `var(--${colour})`;
  return element("span", "key", swatch, name);
}

/**
 * A bar of coloured parts, whose full length stands for `whole`.
 * @type {(parts: [colour: string, value: number][], whole: number) => HTMLElement}
 */
function bar(parts, whole) {
  const sum = parts.reduce((sum, [, value]) => sum + value, 0);
  const pieces = parts.filter(([, value]) => value > 0).map(([colour, value]) => {
    const piece = element("i", "");
    piece.style.width = `${(100 * value) / sum}%`;
    piece.style.background = `var(--${colour})`;
    return piece;
  });
  // Only the bar as a whole is kept from vanishing, so that its parts stay in proportion.
  const made = element("div", "bar", ...pieces);
  made.style.width = sum > 0 ? `max(1px, ${(100 * sum) / whole}%)` : "0";
  return made;
}

/**
 * A table whose columns each have a heading and a class.
 * @param {[heading: string, classes: string][]} columns
 * @param {Child[][]} rows
 */
function table(columns, rows) {
  const head = element("tr", "", ...columns.map(([heading, classes]) => element("th", classes, heading)));
  const body = rows.map((cells) =>
    element("tr", "", ...cells.map((cell, at) => element("td", columns[at][1], cell))));
  return element("table", "", element("thead", "", head), element("tbody", "", ...body));
}

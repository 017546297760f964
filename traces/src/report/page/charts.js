// What the charts share: the theme's colours, their axes, and following their container's width.

const DARK = matchMedia("(prefers-color-scheme: dark)");

/**
 * One of the style sheet's colours, as it is now.
 * @param {string} name
 */
function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * @param {ChartAxis} options
 * @returns {ChartAxis}
 */
function axis(options) {
  const line = { stroke: () => colour("grid"), width: 1 };
  const font = `12px ${getComputedStyle(document.body).fontFamily}`;
  return { font, stroke: () => colour("muted"), grid: line, ticks: { ...line, size: 4 }, ...options };
}

/**
 * A chart that fills `host`. `resized` is called whenever its width changes.
 * @param {HTMLElement} host
 * @param {Omit<ChartOptions, "width">} options
 * @param {import("uplot").AlignedData} data
 * @param {() => void} [resized]
 */
function chart(host, options, data, resized) {
  const made = new uPlot({ width: host.clientWidth, legend: { show: false }, ...options }, data, host);
  const fit = () => {
    if (host.clientWidth === made.width) return;
    made.setSize({ width: host.clientWidth, height: options.height });
    resized?.();
  };
  new ResizeObserver(fit).observe(host);
  DARK.addEventListener("change", () => made.redraw(true, true));
  return made;
}

/**
 * Draws on a chart's canvas, within its axes.
 * @type {(made: Chart, draw: (pen: CanvasRenderingContext2D) => void) => void}
 */
function overlay(made, draw) {
  const { ctx: pen, bbox } = made;
  pen.save();
  pen.beginPath();
  pen.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  pen.clip();
  pen.setLineDash([]);
  draw(pen);
  pen.restore();
}

/**
 * Fills the columns between two values of x, at least `least` CSS pixels wide, from `top` down.
 * @type {(made: Chart, from: number, to: number, least: number, top?: number) => void}
 */
function column(made, from, to, least, top = made.bbox.top) {
  const { ctx: pen, bbox } = made;
  const [left, right] = [from, to].map((x) => made.valToPos(x, "x", true));
  if (right < bbox.left || left > bbox.left + bbox.width) return;
  const width = Math.max(right - left, least * uPlot.pxRatio);
  const centred = (left + right - width) / 2;
  const start = width > right - left ? clamp(centred, bbox.left, bbox.left + bbox.width - width) : left;
  pen.fillRect(Math.round(start), top, Math.ceil(width), bbox.top + bbox.height - top);
}

/**
 * Writes a note below and to the right of a point.
 * @type {(pen: CanvasRenderingContext2D, text: string, x: number, y: number) => void}
 */
function label(pen, text, x, y) {
  const scale = uPlot.pxRatio;
  const font = `${12 * scale}px ${getComputedStyle(document.body).fontFamily}`;
  Object.assign(pen, { font, fillStyle: colour("muted"), textAlign: "left", textBaseline: "top" });
  pen.fillText(text, x + 6 * scale, y + 3 * scale);
}

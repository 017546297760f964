// The energy of the whole run against the clock. Both axes hold logarithms.

/** A line further down, as the floor usually is, would squeeze all others together. */
const DECADES_BELOW_THE_TOTAL = 3;

/** @typedef {{name: string, colour: string, data: RunData, figure: keyof Energy, width: number, dash?: number[]}} Curve */

/** @type {(runs: RunData[]) => Curve[]} */
function curvesOf(runs) {
  const [data] = runs;
  /** @type {Curve[]} */
  const curves = runs.length === 1 ? [
    { name: "total", colour: "text", data, figure: "total_joules", width: 2.5 },
    { name: "switching", colour: "switching", data, figure: "switching_joules", width: 1.5 },
    { name: "leakage", colour: "leakage", data, figure: "leakage_joules", width: 1.5 },
    { name: "erasure", colour: "erasure", data, figure: "erasure_joules", width: 1.5 },
    { name: "power clock", colour: "clock", data, figure: "clock_joules", width: 1.5 },
    { name: "conventional CMOS", colour: "muted", data, figure: "cmos_joules", width: 1.5, dash: [6, 4] },
    { name: "Landauer floor", colour: "floor", data, figure: "landauer_joules", width: 1.5, dash: [6, 4] },
  ] : runs.flatMap((data, at) => [
    { name: `${"AB"[at]}: ${runName(data)}`, colour: "AB"[at], data, figure: "total_joules", width: 2.5 },
    { name: `${"AB"[at]} in conventional CMOS`, colour: "AB"[at], data, figure: "cmos_joules", width: 1.5, dash: [6, 4] },
  ]);
  const isShown = (/** @type {Curve} */ curve) => !(curve.data.is_characterised && curve.figure === "cmos_joules");
  return curves.filter(isShown).filter((curve) => curve.data.curve.some((point) => point[curve.figure] > 0));
}

/** @type {(band: Band) => string} */
function bandText({ from_hertz: from, to_hertz: to }) {
  if (from !== null) return to === null ? `above ${hertz(from)}` : `from ${hertz(from)} to ${hertz(to)}`;
  return to === null ? "at every clock" : `below ${hertz(to)}`;
}

/** @param {ReportData} report */
function findings({ runs, cheaper }) {
  const least = runs.map(({ least }, at) => least
    && `${runs.length > 1 ? "AB"[at] : "The run"} costs least, ${joules(least.total_joules)}, at ${hertz(least.frequency_hertz)}.`);
  const wins = cheaper.map((bands, at) => bands.length > 0 && `${"AB"[at]} is cheaper ${bands.map(bandText).join(" and ")}.`);
  return [...wins, ...least].filter(Boolean).join(" ") || "The clock makes no difference in this technology.";
}

/**
 * Gives the card, and a function that draws in it once it is on the page.
 * @param {ReportData} report
 * @returns {[HTMLElement, () => void]}
 */
function frequencyCurve(report) {
  const { runs } = report;
  const lowest = Math.min(...runs.flatMap((data) => data.curve.map((point) => point.total_joules || Infinity)));
  const cut = lowest < Infinity ? lowest / 10 ** DECADES_BELOW_THE_TOTAL : 0;
  const values = (/** @type {Curve} */ { data, figure }) => data.curve.map((point) => point[figure]);
  const curves = curvesOf(runs).filter((curve) => Math.max(...values(curve)) >= cut);
  const below = curvesOf(runs).filter((curve) => Math.max(...values(curve)) < cut).map((curve) => {
    const [least, most] = [Math.min, Math.max].map((pick) => joules(pick(...values(curve))));
    return `${curve.name} ${least === most ? "" : "up to "}${most}`;
  });
  const host = element("div", "chart");
  const readout = element("p", "readout", findings(report));
  const fastest = Math.min(...runs.map((data) => data.fastest_hertz ?? Infinity));
  const slowest = runs.flatMap((data, at) => (data.fastest_hertz === fastest ? "AB"[at] : []));
  const legend = element("div", "legend", ...curves.map((curve) => key(curve.colour, curve.name, curve.dash ? "dashed" : "line")),
    fastest < Infinity && key("shade", `too fast ${slowest.length < runs.length ? `for ${slowest} ` : ""}to settle`),
    below.length > 0 && element("span", "", `Below the axis: ${below.join(", ")}.`));
  // In a characterised technology each curve ends at its own fastest clock.
  const clocks = [...new Set(runs.flatMap((data) => data.curve.map((point) => point.frequency_hertz)))].sort((a, b) => a - b);
  const xs = clocks.map(Math.log10);
  const figures = curves.map(({ data, figure }) => clocks.map((clock) => data.curve.find((point) => point.frequency_hertz === clock)?.[figure]));
  const ys = figures.map((row) => row.map((value) => (value ? Math.log10(value) : null)));
  const heights = ys.flat().filter((y) => y !== null).map((y) => Math.max(y, Math.log10(cut)));
  const incrs = [1, 2, 3, 6, 12];

  /** @param {Chart} made */
  const describe = ({ cursor: { idx: at } }) => {
    readout.textContent = at == null ? findings(report) : `At ${hertz(10 ** xs[at])}: `
      + `${curves.flatMap(({ name }, curve) => (figures[curve][at] === undefined ? [] : `${name} ${joules(figures[curve][at])}`)).join(", ")}.`;
  };
  /** @param {Chart} made */
  const shade = (made) => overlay(made, (pen) => {
    pen.fillStyle = colour("shade");
    if (fastest < Infinity) column(made, Math.log10(fastest), 99, 0);
  });
  const draw = () => chart(host, {
    height: 280, pxAlign: false, padding: [10, 26, 0, 0],
    scales: { x: { time: false }, y: { range: [Math.floor(Math.min(...heights) - 0.1), Math.ceil(Math.max(...heights) + 0.1)] } },
    axes: [axis({ incrs, size: 28, space: 64, values: (_, ticks) => ticks.map((x) => hertz(10 ** x)) }),
      axis({ incrs, size: AXIS_WIDTH, values: (_, ticks) => ticks.map((y) => joules(10 ** y)) })],
    series: [{}, ...curves.map(({ colour: name, width, dash }) => ({ stroke: () => colour(name), width, dash, spanGaps: true, points: { show: false } }))],
    cursor: { y: false, drag: { x: false } },
    hooks: { setCursor: [describe], drawClear: [shade], draw: [(made) => markClocks(made, runs)] },
  }, [xs, ...ys]);
  return [card("Energy against the clock", "frequency", legend, host, readout), () => curves.length > 0 && draw()];
}

/**
 * Marks each run's own clock, and its least energy.
 * @type {(made: Chart, runs: RunData[]) => void}
 */
function markClocks(made, runs) {
  const scale = uPlot.pxRatio;
  overlay(made, (pen) => {
    for (const clock of new Set(runs.map((data) => Math.log10(data.frequency_hertz)))) {
      pen.fillStyle = colour("muted");
      column(made, clock, clock, 1);
      label(pen, `run at ${hertz(10 ** clock)}`, made.valToPos(clock, "x", true), made.bbox.top);
    }
    runs.forEach(({ least }, at) => {
      if (!least) return;
      pen.fillStyle = colour(runs.length > 1 ? "AB"[at] : "text");
      pen.beginPath();
      pen.arc(made.valToPos(Math.log10(least.frequency_hertz), "x", true),
        made.valToPos(Math.log10(least.total_joules), "y", true), 4.5 * scale, 0, 2 * Math.PI);
      pen.fill();
    });
  });
}

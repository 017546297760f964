// Energy against time, from the whole run down to single cycles, with the erased bits below.

const FEWEST_CYCLES = 12;
const AXIS_WIDTH = 64;
/** A click this many pixels from an erasure chooses it. */
const SNAP_PIXELS = 4;

class Timeline {
  /**
   * @param {Run} run
   * @param {(cycle: number) => Promise<void>} onSelect
   * @param {Timeline[]} group The timelines that share their vertical scales.
   */
  constructor(run, onSelect, group) {
    this.run = run;
    this.onSelect = onSelect;
    this.group = group;
    this.from = run.start;
    this.to = run.end;
    this.selected = run.start;
    this.logarithmic = false;
    /** The chart library rounds numbers as small as joules to zero, so the axis counts in this unit. */
    this.axisUnit = 1;
    /** @type {Step[]} */
    this.steps = [];
    /** @type {Chart[]} */
    this.charts = [];
    this.hosts = [element("div", "chart energy"), element("div", "chart erasures")];
    this.readout = element("p", "readout");
    this.averaged = key("shade", "switching is a mean here");
    this.scale = button("Log scale", "Logarithmic energy axis", () => this.setLogarithmic(!this.logarithmic));
    this.input = element("input", "");
    this.spread = key("band", "least to most");
    this.element = card("Energy timeline", "timeline", this.toolbar(),
      element("div", "legend", key("accent", "switching and erasure per cycle", "line"), this.spread,
        key("erasure", run.summed ? "most bits erased in a row" : "most bits erased in a cycle"), this.averaged,
        run.leakage > 0 && `Leakage adds ${joules(run.leakage)} to every cycle.`),
      ...this.hosts, this.readout);
  }

  toolbar() {
    const { run, input } = this;
    Object.assign(input, { type: "number", min: run.start, max: run.end - 1, step: 1 });
    input.addEventListener("change", () => this.select(input.valueAsNumber));
    /** @param {number} direction */
    const erasure = (direction) => async () =>
      this.select(await run.nextErasure(this.selected, direction) ?? this.selected);
    const erasures = [button("‹ Erasure", "Previous erasure", erasure(-1)), button("Erasure ›", "Next erasure", erasure(1))];
    for (const made of erasures) made.disabled = run.data.energy.landauer_bits === 0;
    return element("div", "toolbar",
      element("span", "group",
        button("+", "Zoom in", () => this.zoom(1 / 4, this.selected + 0.5, 0.5)),
        button("−", "Zoom out", () => this.zoom(4, (this.from + this.to) / 2, 0.5)),
        button("Whole run", "Whole run", () => this.show(run.start, run.end))),
      element("span", "group", ...erasures), this.scale, element("label", "", "Cycle ", input));
  }

  /** Makes the charts, once the element is on the page. */
  mount() {
    const [energy, erasures] = this.hosts;
    const stepped = { paths: uPlot.paths.stepped?.({ align: 1 }), points: { show: false } };
    const edge = { ...stepped, stroke: () => colour("band"), width: 1 };
    const cycles = axis({
      size: 28, space: 96, values: (_, ticks) => ticks.map(count),
      incrs: Array.from({ length: 48 }, (_, at) => [1, 2, 5][at % 3] * 10 ** Math.floor(at / 3)),
    });
    this.charts = [
      this.chart(energy, 200, {
        series: [{}, edge, edge, { ...stepped, stroke: () => colour("accent"), width: 1.5 }],
        bands: [{ series: [1, 2], fill: () => colour("band") }],
        axes: [{ ...cycles, size: 12, values: () => [] }, axis({
          size: AXIS_WIDTH, incrs: (_, __, least, most) => this.increments(most - least),
          values: (_, ticks) => ticks.map((y) => joules(this.fromAxis(y))),
        })],
      }, () => this.energyRange()),
      this.chart(erasures, 86, {
        series: [{}, { paths: () => null, points: { show: false } }],
        axes: [cycles, axis({
          size: AXIS_WIDTH, splits: (_, __, ___, most) => [0, most],
          values: (_, ticks) => ticks.map((bits) => counted(bits, "bit")),
        })],
      }, () => [0, Math.ceil(this.extreme(Math.max, (step) => step.peakBits)) || 1]),
    ];
  }

  /**
   * @param {HTMLElement} host
   * @param {number} height
   * @param {Pick<ChartOptions, "series" | "axes" | "bands">} options
   * @param {() => [number, number]} range
   */
  chart(host, height, options, range) {
    const isEnergy = host === this.hosts[0];
    const made = chart(host, {
      ...options, height, padding: [8, 30, 0, 0],
      scales: { x: { time: false, range: () => [this.from, this.to] }, y: { range } },
      cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: 4 }, bind: { dblclick: () => null } },
      hooks: {
        drawClear: [(made) => this.drawShade(made)],
        draw: [(made) => this.drawMarks(made, isEnergy)],
        setCursor: [(made) => this.describe(made.cursor.left ?? -1, made)],
        setSelect: [(made) => {
          const { left, width } = made.select;
          made.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          if (width > 0) this.show(made.posToVal(left, "x"), made.posToVal(left + width, "x"));
        }],
      },
    }, [[], ...options.series.slice(1).map(() => [])], isEnergy ? () => this.show(this.from, this.to) : undefined);
    this.listen(made);
    return made;
  }

  /** @param {Chart} made */
  listen(made) {
    const { over } = made;
    /** @param {MouseEvent} event */
    const place = (event) => event.clientX - over.getBoundingClientRect().left;
    over.tabIndex = 0;
    over.addEventListener("click", (event) => this.select(this.cycleAt(place(event), made)));
    over.addEventListener("dblclick", () => this.show(this.run.start, this.run.end));
    over.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const x = place(event);
      this.zoom(event.deltaY > 0 ? 1.5 : 1 / 1.5, made.posToVal(x, "x"), x / over.clientWidth);
    }, { passive: false });
    over.addEventListener("keydown", (event) => {
      const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      this.select(this.selected + direction * (event.shiftKey ? (this.to - this.from) / 2 : this.run.data.cycles_per_row));
    });
  }

  /**
   * The cycle under a pixel; where several are, the one that erased or cost the most.
   * @param {number} x
   * @param {Chart} made
   */
  cycleAt(x, made) {
    const [least, cycle, most] = [-SNAP_PIXELS, 0, SNAP_PIXELS].map((by) => made.posToVal(x + by, "x"));
    const isVisible = (/** @type {Step} */ step) => step.peakCycle >= this.from && step.peakCycle < this.to;
    const near = this.steps.filter((step) => step.to > least && step.from <= most && isVisible(step));
    const distance = (/** @type {Step} */ step) => Math.abs((step.from + step.to) / 2 - cycle);
    near.sort((a, b) => distance(a) - distance(b));
    const erasing = most - least > 1 ? near.find((step) => step.peakBits > 0) : undefined;
    return (erasing ?? near[0])?.peakCycle ?? Math.floor(cycle);
  }

  /**
   * Chooses a cycle, and brings it into view.
   * @param {number} wanted
   */
  async select(wanted) {
    const { run } = this;
    const cycle = clamp(Math.floor(Number.isNaN(wanted) ? this.selected : wanted), run.start, run.end - 1);
    this.selected = cycle - ((cycle - run.start) % run.data.cycles_per_row);
    this.input.valueAsNumber = this.selected;
    const isShown = this.selected >= this.from && this.selected < this.to;
    for (const made of this.charts) made.redraw(false);
    await Promise.all([this.onSelect(this.selected), isShown || this.zoom(1, this.selected, 0.5)]);
  }

  /**
   * Scales the view, and puts `cycle` at a fraction of its width.
   * @param {number} factor
   * @param {number} cycle
   * @param {number} fraction
   */
  zoom(factor, cycle, fraction) {
    const span = Math.max((this.to - this.from) * factor, FEWEST_CYCLES);
    return this.show(cycle - span * fraction, cycle + span * (1 - fraction));
  }

  /**
   * @param {number} least
   * @param {number} most
   */
  async show(least, most) {
    const { run } = this;
    const span = Math.round(most - least);
    const length = Math.min(Math.max(span, FEWEST_CYCLES * run.data.cycles_per_row), run.data.cycles);
    const from = clamp(Math.round((least + most - length) / 2), run.start, run.end - length);
    [this.from, this.to] = [from, from + length];
    this.element.ariaBusy = "true";
    const steps = await run.steps(this.from, this.to, Math.max(this.hosts[0].clientWidth / 2, 1));
    if (from !== this.from || from + length !== this.to) return;
    this.steps = steps;
    this.averaged.hidden = steps.every((step) => step.exact);
    this.spread.hidden = steps.every((step) => step.low === step.high);
    for (const timeline of this.group) timeline.plot();
    this.describe(-1, this.charts[0]);
    if (this.selected < this.from || this.selected >= this.to) await this.select(this.peak());
    this.element.ariaBusy = "false";
  }

  /** The cycle in view that erased or cost the most. */
  peak() {
    const inside = this.steps.filter((step) => step.peakCycle >= this.from && step.peakCycle < this.to);
    const best = inside.reduce((best, step) => (outweighs(step, best) ? step : best), inside[0]);
    return best?.peakCycle ?? (this.from + this.to) / 2;
  }

  /** @param {boolean} logarithmic */
  setLogarithmic(logarithmic) {
    for (const timeline of this.group) {
      timeline.logarithmic = logarithmic;
      timeline.scale.ariaPressed = String(logarithmic);
    }
    for (const timeline of this.group) timeline.plot();
  }

  plot() {
    const last = this.steps.at(-1);
    if (!last) return;
    const steps = [...this.steps, last];
    const xs = [...this.steps.map((step) => step.from), last.to];
    const [low] = this.energyRange();
    /** @param {(step: Step) => number} figure */
    const ys = (figure) => steps.map((step) => Math.max(this.toAxis(figure(step)), low));
    this.charts[0].setData(
      [xs, ys((step) => step.high), ys((step) => step.low), ys((step) => step.joules / (step.to - step.from))]);
    this.charts[1].setData([xs, steps.map((step) => step.peakBits)]);
  }

  /**
   * The least or the most of a figure above zero, in every view of the group; 0 if there is none.
   * @param {(...values: number[]) => number} choose
   * @param {(step: Step) => number} figure
   */
  extreme(choose, figure) {
    const values = this.group.flatMap((timeline) => timeline.steps.map(figure)).filter((value) => value > 0);
    return values.length > 0 ? choose(...values) : 0;
  }

  /** @param {number} value */
  toAxis(value) {
    return this.logarithmic ? Math.log10(value) : value / this.axisUnit;
  }

  /** @param {number} y */
  fromAxis(y) {
    return this.logarithmic ? 10 ** y : y * this.axisUnit;
  }

  /** @returns {[number, number]} */
  energyRange() {
    const highest = this.extreme(Math.max, (step) => step.high) || 1e-21;
    this.axisUnit = 10 ** Math.floor(Math.log10(highest));
    const most = this.toAxis(highest);
    if (!this.logarithmic) return [0, most * 1.06];
    const least = this.extreme(Math.min, (step) => step.low || step.joules / (step.to - step.from));
    return [Math.floor(Math.min(this.toAxis(least || this.axisUnit), most) - 0.05), Math.ceil(most + 0.05)];
  }

  /** @param {number} span */
  increments(span) {
    return this.logarithmic ? [1, 2, 3, 6, Math.ceil(span)] : [0.1, 0.2, 0.5, 1, 2, 5, 10];
  }

  /** @param {Chart} made */
  drawShade(made) {
    overlay(made, (pen) => {
      pen.fillStyle = colour("shade");
      for (const step of this.steps) if (!step.exact) column(made, step.from, step.to, 0);
    });
  }

  /**
   * Draws the selection and the erasures, which are never too small to see.
   * @param {Chart} made
   * @param {boolean} isEnergy
   */
  drawMarks(made, isEnergy) {
    overlay(made, (pen) => {
      pen.fillStyle = colour("selection");
      column(made, this.selected, this.selected + this.run.data.cycles_per_row, 7);
      if (!isEnergy && this.steps.every((step) => step.peakBits === 0)) {
        label(pen, "nothing erased here", made.bbox.left, made.bbox.top + made.bbox.height / 4);
      }
      pen.fillStyle = colour("erasure");
      const lowest = made.bbox.top + made.bbox.height - 5 * uPlot.pxRatio;
      for (const step of isEnergy ? [] : this.steps.filter((step) => step.peakBits > 0)) {
        column(made, step.from, step.to, 3, Math.min(made.valToPos(step.peakBits, "y", true), lowest));
      }
    });
  }

  /**
   * Says what lies under the pointer, or else what the view holds.
   * @param {number} x
   * @param {Chart} made
   */
  describe(x, made) {
    const cycle = x < 0 ? -1 : made.posToVal(x, "x");
    const step = this.steps.find((step) => step.from <= cycle && cycle < step.to);
    if (!step) {
      const size = this.steps.length > 0 ? this.steps[0].to - this.steps[0].from : 1;
      this.readout.textContent = `${cycleRange(this.from, this.to)}${size > 1 ? `, ${count(size)} to a step` : ""}. `
        + "Drag to zoom, click to choose a cycle.";
      return;
    }
    const size = step.to - step.from;
    const energy = size > 1 || !step.exact ? `mean ${joules(step.joules / size)}` : joules(step.joules);
    const range = size > 1 && step.exact ? `, from ${joules(step.low)} to ${joules(step.high)}` : "";
    this.readout.textContent = `${cycleRange(step.from, step.to)}: ${energy}${range}; ${counted(step.bits, "bit")} erased.`;
  }
}

/** @type {(from: number, to: number) => string} */
function cycleRange(from, to) {
  return to - from === 1 ? `Cycle ${count(from)}` : `Cycles ${count(from)} to ${count(to - 1)}`;
}

// Energy against time, from the whole run down to single cycles, with the calls and the erased bits below.

const AXIS_WIDTH = 72;
/** A click this many pixels from an erasure chooses it. */
const SNAP_PIXELS = 4;

class Timeline {
  /**
   * @param {Run} run
   * @param {View} view
   * @param {{onSelect: (cycle: number) => Promise<void>, onRange: () => void}} listeners
   */
  constructor(run, view, listeners) {
    this.run = run;
    this.view = view;
    this.listeners = listeners;
    /** The cycles in view. Beside a longer run, they may go past this one's end. */
    this.from = run.start;
    this.to = run.end;
    /**
     * The cycles that are added up.
     * @type {Span}
     */
    this.range = [run.start, run.end];
    this.selected = run.start;
    this.tasks = 0;
    /** @type {Step[]} */
    this.steps = [];
    /** @type {Chart[]} */
    this.charts = [];
    this.finder = new Finder(this);
    this.calls = new CallTrack(run);
    this.hosts = ["energy", "calls", "erasures"].map((name) => element("div", `chart ${name}`));
    this.hosts[1].hidden = !this.calls.exists;
    this.totals = element("p", "totals");
    this.readout = element("p", "readout");
    this.averaged = key("shade", "switching is a mean here");
    this.scale = button("Log scale", "Logarithmic energy axis", () => view.setLogarithmic(!view.logarithmic));
    this.link = button("Zoom together", "Zoom both runs together", () => view.setTogether(this, !view.together));
    this.link.ariaPressed = "true";
    this.input = element("input", "");
    this.spread = key("band", "least to most");
    this.element = card("Energy timeline", "timeline", this.toolbar(), ...this.hosts, this.finder.element, this.totals, this.readout,
      element("div", "legend", key("accent", "switching and erasure per cycle", "line"), this.spread,
        key("erasure", run.summed ? "most bits erased in a row" : "most bits erased in a cycle"), this.averaged,
        run.leakage > 0 && element("span", "", `Leakage adds ${joules(run.leakage)} to every cycle.`), this.calls.exists && this.calls.note));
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
        button("Whole run", "Whole run", () => this.showAll())),
      element("span", "group", ...erasures), this.scale, this.link, element("label", "", "Cycle ", input));
  }

  /** Makes the charts, once the element is on the page. */
  mount() {
    const { view, hosts: [energy, calls, erasures] } = this;
    this.link.hidden = view.timelines.length < 2;
    const stepped = { paths: uPlot.paths.stepped?.({ align: 1 }), points: { show: false } };
    const edge = { ...stepped, stroke: () => colour("band"), width: 1 };
    const cycles = axis({
      size: 28, space: 96, values: (_, ticks) => ticks.map(count),
      incrs: Array.from({ length: 48 }, (_, at) => [1, 2, 5][at % 3] * 10 ** Math.floor(at / 3)),
    });
    const line = (/** @type {string} */ name) => ({ ...stepped, stroke: () => colour(name), width: 1.5 });
    const undrawn = [{}, { paths: () => null, points: { show: false } }];
    this.charts = [
      this.chart(energy, 200, {
        series: [{}, edge, edge, line("accent"), line("found")],
        bands: [{ series: [1, 2], fill: () => colour("band") }],
        axes: [{ ...cycles, size: 12, values: () => [] }, axis({
          size: AXIS_WIDTH, incrs: (_, __, least, most) => view.increments(most - least),
          values: (_, ticks) => ticks.map((y) => joules(view.fromAxis(y))),
        })],
      }, () => view.energyRange()),
      this.chart(erasures, 86, {
        series: undrawn,
        axes: [cycles, axis({
          size: AXIS_WIDTH, splits: (_, __, ___, most) => [0, most],
          values: (_, ticks) => ticks.map((bits) => (bits < 1000 ? counted(bits, "bit") : si(bits, "bit"))),
        })],
      }, () => [0, Math.ceil(view.extreme(Math.max, (step) => step.peakBits)) || 1]),
    ];
    if (!this.calls.exists) return;
    const name = axis({ size: AXIS_WIDTH, splits: () => [0.5], values: () => ["calls"], grid: { show: false }, ticks: { show: false } });
    const axes = [{ ...cycles, size: 4, values: () => [] }, name];
    this.charts.push(this.chart(calls, this.calls.levels * CALL_PIXELS + 12, { series: undrawn, axes }, () => [0, 1]));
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
        drawClear: [(made) => this.drawBehind(made, host)],
        draw: [(made) => this.drawMarks(made, host)],
        setCursor: [(made) => this.describe(made)],
        setSelect: [(made) => {
          const { left, width } = made.select;
          made.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          if (width > 0) this.drag(made.posToVal(left, "x"), made.posToVal(left + width, "x"));
        }],
      },
    }, [[], ...options.series.slice(1).map(() => [])], isEnergy ? () => this.show([this.from, this.to], this.range) : undefined);
    this.listen(made);
    return made;
  }

  /** @param {Chart} made */
  listen(made) {
    const { over } = made;
    /** @param {MouseEvent} event */
    const place = (event) => event.clientX - over.getBoundingClientRect().left;
    over.tabIndex = 0;
    over.addEventListener("click", (event) => {
      const call = this.callAt(made, place(event), event.clientY - over.getBoundingClientRect().top);
      if (call) this.busy(() => Promise.all([this.addUp([call.from, call.to]), this.select(Math.max(call.from, this.from))]));
      else this.select(this.cycleAt(place(event), made));
    });
    over.addEventListener("dblclick", () => this.showAll());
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

  /** @type {(made: Chart, x: number, y: number) => Call | undefined} */
  callAt(made, x, y) {
    return made === this.charts[2] ? this.calls.at(made, x, y) : undefined;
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
    await this.busy(() => Promise.all([this.listeners.onSelect(this.selected), isShown || this.zoom(1, this.selected, 0.5)]));
  }

  /**
   * Scales the view, and puts `cycle` at a fraction of its width.
   * @param {number} factor
   * @param {number} cycle
   * @param {number} fraction
   */
  zoom(factor, cycle, fraction) {
    const span = Math.max((this.to - this.from) * factor, FEWEST_CYCLES);
    return this.view.show(this, [cycle - span * fraction, cycle + span * (1 - fraction)]);
  }

  showAll() {
    return this.view.show(this, [-Infinity, Infinity]);
  }

  /**
   * Zooms to the whole rows nearest to a drag, and adds them up.
   * @param {number} least
   * @param {number} most
   */
  drag(least, most) {
    const { start, data: { cycles_per_row: size } } = this.run;
    const [from, to] = [least, most].map((cycle) => start + Math.round((cycle - start) / size) * size);
    /** @type {Span} */
    const range = [from, Math.max(to, from + size)];
    return this.view.show(this, range, range);
  }

  /**
   * The part of a span that this run has.
   * @param {Span} span
   * @returns {Span}
   */
  within([from, to]) {
    const { start, end } = this.run;
    return [clamp(from, start, end), clamp(to, start, end)];
  }

  /**
   * Marks the card as busy until a task is done.
   * @param {() => Promise<unknown>} task
   */
  async busy(task) {
    this.element.ariaBusy = String(++this.tasks > 0);
    await task().finally(() => this.element.setAttribute("aria-busy", String(--this.tasks > 0)));
  }

  /**
   * Shows exactly these cycles. `View.show` chooses them.
   * @param {Span} span
   * @param {Span} range
   */
  show(span, range = span) {
    [this.from, this.to] = span;
    const [from, to] = this.within(span);
    const most = Math.max((this.hosts[0].clientWidth / 2) * ((to - from) / (span[1] - span[0])), 1);
    return this.busy(async () => {
      const [steps, calls] = await Promise.all(
        [from < to ? this.run.steps(from, to, most) : [], this.calls.within([from, to]), this.finder.load(), this.addUp(range)]);
      if (span[0] !== this.from || span[1] !== this.to) return;
      this.steps = steps;
      this.calls.show(calls, [from, to]);
      this.averaged.hidden = steps.every((step) => step.exact);
      this.spread.hidden = steps.every((step) => step.low === step.high);
      this.view.plot();
      this.describe(null);
      if (from < to && (this.selected < from || this.selected >= to)) await this.select(this.peak());
    });
  }

  /**
   * Gives the totals of some cycles.
   * @param {Span} span
   */
  async addUp(span) {
    const { run } = this;
    const range = this.within(span);
    const [from, to] = range;
    this.range = range;
    const { joules: energy, bits, exactJoules, exactBits } = await run.total(range);
    if (range !== this.range) return;
    this.listeners.onRange();
    const about = (/** @type {boolean} */ exact) => (exact ? "" : "about ");
    fill(this.totals, from === to ? [`This run has only ${cycleRange(run.start, run.end).toLowerCase()}.`] : [
      element("strong", "", `${cycleRange(from, to)}: ${about(exactJoules)}${joules(energy)}`),
      ` · ${percent(energy, run.data.energy.total_joules)} of the run's energy · ${counted(to - from, "cycle")} at ${joules(energy / (to - from))} · `,
      element("span", bits > 0 ? "erased" : "", `${about(exactBits)}${counted(bits, "bit")} erased`),
      !exactJoules && element("span", "muted", ` · A mean stands in for up to ${count(run.data.bin_cycles)} cycles at each end.`)]);
  }

  /** The cycle in view that erased or cost the most. */
  peak() {
    const [from, to] = this.within([this.from, this.to]);
    const inside = this.steps.filter((step) => step.peakCycle >= from && step.peakCycle < to);
    const best = inside.reduce((best, step) => (outweighs(step, best) ? step : best), inside[0]);
    return best?.peakCycle ?? (from + to) / 2;
  }

  /**
   * What a cycle of a step cost in the unit that was picked out, if one was.
   * @param {Step} step
   */
  unitMean(step) {
    const { run, finder: { unit } } = this;
    const [from, to] = run.unitSpan([step.from, step.to]);
    return unit === null ? null : run.unitJoules(unit, [from, to]) / (to - from);
  }

  plot() {
    const { view, charts: [energy, ...others] } = this;
    const steps = [...this.steps, ...this.steps.slice(-1)];
    const xs = steps.map((step, at) => (at < this.steps.length ? step.from : step.to));
    const [low] = view.energyRange();
    /** @param {(step: Step) => number | null} figure */
    const ys = (figure) => steps.map(figure).map((value) => (value === null ? null : Math.max(view.toAxis(value), low)));
    energy.setData([xs, ys((step) => step.high), ys((step) => step.low), ys((step) => step.joules / (step.to - step.from)),
      ys((step) => this.unitMean(step))]);
    for (const made of others) made.setData([xs, steps.map((step) => step.peakBits)]);
  }

  /**
   * @param {Chart} made
   * @param {HTMLElement} host
   */
  drawBehind(made, host) {
    overlay(made, (pen) => {
      pen.fillStyle = colour("shade");
      for (const step of this.steps) if (!step.exact) column(made, step.from, step.to, 0);
      pen.fillStyle = colour("chosen");
      if (String(this.range) !== String(this.within([this.from, this.to]))) column(made, ...this.range, 2);
    });
    if (host === this.hosts[0]) this.finder.draw(made);
  }

  /**
   * Draws the calls, the selection and the erasures, which are never too small to see.
   * @param {Chart} made
   * @param {HTMLElement} host
   */
  drawMarks(made, host) {
    if (host === this.hosts[1]) this.calls.draw(made, this.finder.procedure);
    overlay(made, (pen) => {
      pen.fillStyle = colour("selection");
      column(made, this.selected, this.selected + this.run.data.cycles_per_row, 7);
      if (host !== this.hosts[2]) return;
      const erasing = this.steps.filter((step) => step.peakBits > 0);
      if (erasing.length === 0) label(pen, "nothing erased here", made.bbox.left, made.bbox.top + made.bbox.height / 4);
      pen.fillStyle = colour("erasure");
      const lowest = made.bbox.top + made.bbox.height - 5 * uPlot.pxRatio;
      for (const step of erasing) column(made, step.from, step.to, 3, Math.min(made.valToPos(step.peakBits, "y", true), lowest));
    });
  }

  /**
   * Says what lies under the pointer in a chart, or else what the view holds.
   * @param {Chart | null} made
   */
  describe(made) {
    const { left = -1, top = -1 } = made?.cursor ?? {};
    const cycle = made && left >= 0 ? made.posToVal(left, "x") : -1;
    const call = made && left >= 0 && this.callAt(made, left, top);
    const step = this.steps.find((step) => step.from <= cycle && cycle < step.to);
    if (call) {
      this.readout.textContent = `${this.calls.name(call)}${call.backward ? ", backward" : ""}: `
        + `${cycleRange(call.from, call.to).toLowerCase()}. Click for its totals.`;
    } else if (step) {
      const [size, unit] = [step.to - step.from, this.unitMean(step)];
      const energy = size > 1 || !step.exact ? `mean ${joules(step.joules / size)}` : joules(step.joules);
      const range = size > 1 && step.exact ? `, from ${joules(step.low)} to ${joules(step.high)}` : "";
      this.readout.textContent = `${cycleRange(step.from, step.to)}: ${energy}${range}; `
        + `${unit === null ? "" : `${joules(unit)} in the unit; `}${counted(step.bits, "bit")} erased.`;
    } else {
      const size = this.steps.length > 0 ? this.steps[0].to - this.steps[0].from : 1;
      this.readout.textContent = `${cycleRange(this.from, this.to)}${size > 1 ? `, ${count(size)} to a step` : ""}. `
        + "Drag over a range to zoom in and add it up, or click to choose a cycle.";
    }
  }
}

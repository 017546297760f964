// What the timelines of a report share: their vertical scales and, unless they are set apart, their cycles.

const FEWEST_CYCLES = 12;

class View {
  constructor() {
    /** @type {Timeline[]} */
    this.timelines = [];
    this.together = true;
    this.logarithmic = false;
    /** The chart library rounds numbers as small as joules to zero, so the axis counts in this unit. */
    this.axisUnit = 1;
  }

  /**
   * Shows some cycles in a timeline, and in those that zoom with it.
   * @param {Timeline} origin
   * @param {Span} wanted It is moved, widened or cut to fit the runs.
   * @param {Span} [range] The cycles to add up, if not all in view.
   */
  show(origin, [least, most], range) {
    const peers = this.together ? this.timelines : [origin];
    const [start, end] = [Math.min(...peers.map(({ run }) => run.start)), Math.max(...peers.map(({ run }) => run.end))];
    const length = Math.min(Math.max(Math.round(most - least), FEWEST_CYCLES * origin.run.data.cycles_per_row), end - start);
    const from = length === end - start ? start : clamp(Math.round((least + most - length) / 2), start, end - length);
    return Promise.all(peers.map((timeline) => timeline.show([from, from + length], range)));
  }

  /**
   * @param {Timeline} origin
   * @param {boolean} together
   */
  setTogether(origin, together) {
    this.together = together;
    for (const timeline of this.timelines) timeline.link.ariaPressed = String(together);
    for (const timeline of together ? [origin] : this.timelines) this.show(timeline, [origin.from, origin.to]);
  }

  /** @param {boolean} logarithmic */
  setLogarithmic(logarithmic) {
    this.logarithmic = logarithmic;
    for (const timeline of this.timelines) timeline.scale.ariaPressed = String(logarithmic);
    this.plot();
  }

  plot() {
    for (const timeline of this.timelines) timeline.plot();
  }

  /**
   * The least or the most of a figure above zero, in every timeline; 0 if there is none.
   * @param {(...values: number[]) => number} choose
   * @param {(step: Step, timeline: Timeline) => number} figure
   */
  extreme(choose, figure) {
    const values = this.timelines.flatMap((timeline) => timeline.steps.map((step) => figure(step, timeline))).filter((value) => value > 0);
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
    const least = this.extreme(Math.min, (step, timeline) => timeline.unitMean(step) || step.low || step.joules / (step.to - step.from));
    return [Math.floor(Math.min(this.toAxis(least || this.axisUnit), most) - 0.05), Math.ceil(most + 0.05)];
  }

  /** @param {number} span */
  increments(span) {
    return this.logarithmic ? [1, 2, 3, 6, Math.ceil(span)] : [0.1, 0.2, 0.5, 1, 2, 5, 10];
  }
}

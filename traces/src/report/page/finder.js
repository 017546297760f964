// What a click on a line, a procedure or a unit has picked out, and its marks on the timeline.

/**
 * Code has addresses and the cycles charged to them; a unit has its position in `Run.units`.
 * @typedef {{name: string, addresses: number[], cycles: number, procedure?: string} | {name: string, unit: number}} Target
 */

class Finder {
  /** @param {Timeline} timeline */
  constructor(timeline) {
    this.timeline = timeline;
    /** @type {Target | null} */
    this.target = null;
    /** @type {Search | null} */
    this.search = null;
    /** @type {Span[]} */
    this.spans = [];
    this.text = element("span", "");
    this.steps = element("span", "group", button("‹", "Previous visit", () => this.step(-1)), button("›", "Next visit", () => this.step(1)));
    this.element = element("div", "toolbar finder", this.text, this.steps, button("Clear", "Clear the marks", () => this.find(null)));
    this.element.hidden = true;
  }

  get unit() {
    return this.target && "unit" in this.target ? this.target.unit : null;
  }

  get procedure() {
    return this.target && "addresses" in this.target ? this.target.procedure ?? null : null;
  }

  /**
   * Makes an element pick out a target when it is clicked, and stand out while that is so.
   * @template {HTMLElement} Control
   * @param {Control} control
   * @param {Target} target
   */
  offer(control, target) {
    const mark = () => control.classList.toggle("found", this.target?.name === target.name);
    Object.assign(control, { tabIndex: 0, title: `${target.name}: find it on the timeline` });
    control.classList.add("findable");
    control.dataset.target = target.name;
    control.addEventListener("click", () => this.find(target));
    control.addEventListener("keydown", (event) => event.key === "Enter" && this.find(target));
    mark();
    return control;
  }

  /**
   * Marks a target and chooses a cycle of it. Asked again, it goes to the next visit.
   * @param {Target | null} target
   */
  async find(target) {
    const { timeline } = this;
    const isAgain = target !== null && target.name === this.target?.name;
    this.target = target;
    this.search = target && "addresses" in target ? new Search(timeline.run, target.addresses) : null;
    this.element.hidden = target === null;
    this.steps.hidden = this.search === null;
    for (const control of timeline.element.parentElement?.querySelectorAll(".findable") ?? []) {
      control.classList.toggle("found", control.getAttribute("data-target") === target?.name);
    }
    await timeline.busy(async () => {
      await this.load();
      timeline.view.plot();
      if (this.unit !== null) await timeline.select(timeline.run.unitPeak(this.unit, timeline.within([timeline.from, timeline.to])));
      else if (this.search && (isAgain || !await this.search.holds(timeline.selected))) await this.step(1);
    });
    if (target && timeline.hosts[0].getBoundingClientRect().top < 0) timeline.element.scrollIntoView();
  }

  /** @param {number} direction */
  step(direction) {
    const { timeline } = this;
    return timeline.busy(async () => {
      const next = await this.search?.next(timeline.selected, direction) ?? null;
      if (next === null) this.text.append(" The report had no room for any single cycle of it.");
      else await timeline.select(next);
    });
  }

  /** Works out the marks for the timeline's view. */
  async load() {
    const { target, timeline } = this;
    const { run, from, to } = timeline;
    const grain = Math.max((to - from) / timeline.hosts[0].clientWidth, 1);
    const found = await this.search?.spans(timeline.within([from, to]), grain);
    if (target !== this.target || from !== timeline.from || to !== timeline.to) return;
    this.spans = found?.spans ?? [];
    if (target === null) return;
    const each = "unit" in target ? run.data.unit_bins.cycles : found?.exact ? 1 : run.data.visits.cycles;
    const text = "unit" in target
      ? `${target.name}: its switching and erasure per cycle${each > 1 ? `, as means over ${count(each)} cycles` : ""}.`
      : `${target.name} ran for ${counted(target.cycles, "cycle")}.${each > 1 ? ` The marks are good to ${count(each)} cycles here.` : ""}`;
    fill(this.text, [key("found", text, "unit" in target ? "line" : "")]);
  }

  /** @param {Chart} made */
  draw(made) {
    overlay(made, (pen) => {
      pen.fillStyle = colour("found");
      for (const [alpha, top] of [[0.16, made.bbox.top], [1, made.bbox.top + made.bbox.height - 6 * uPlot.pxRatio]]) {
        pen.globalAlpha = alpha;
        for (const [from, to] of this.spans) column(made, from, to, 2, top);
      }
    });
  }
}

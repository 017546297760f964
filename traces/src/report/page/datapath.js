// The CPU's block diagram, shaded by energy, with the instruction in each stage.

const SVG = "http://www.w3.org/2000/svg";
/** On a narrow screen the diagram shrinks to this share of its size, and then scrolls. */
const LEAST_SCALE = 0.75;

class Datapath {
  /** @param {Timeline} timeline */
  constructor(timeline) {
    const { run } = timeline;
    const { datapath, stages } = run.data;
    this.timeline = timeline;
    this.followsCycle = false;
    this.scopes = [false, true].map((followsCycle) => {
      const name = followsCycle ? "Shade by the chosen cycle" : "Shade by the timeline's range";
      return button(followsCycle ? "Chosen cycle" : "Range", name, () => {
        this.followsCycle = followsCycle;
        this.shade();
      });
    });
    this.cycle = element("span", "");
    this.legend = element("p", "legend");
    /** For each stage, the places that show its instruction. */
    this.slots = stages.map(() => /** @type {HTMLElement[]} */ ([]));
    this.boxes = run.units.map(({ name }, unit) => {
      const figure = element("span", "energy");
      const rows = stages.map((_, stage) => datapath?.stage_units[stage]?.includes(name) === true && this.slot(stage));
      const box = element("div", "unit", element("div", "heading", element("b", "", name), figure), ...rows);
      return { name, figure, box: timeline.finder.offer(box, unitTarget(run, unit)) };
    });
    const strip = stages.map(([, name], stage) => element("div", "", element("span", "muted", capital(name)), this.slot(stage)));
    /** @type {(label: string, name: string, by: number) => HTMLElement} */
    const step = (label, name, by) => button(label, name, () => timeline.select(timeline.selected + by * run.data.cycles_per_row));
    this.element = card("Datapath", "datapath",
      element("div", "toolbar", element("span", "group", step("‹", "Previous cycle", -1), step("›", "Next cycle", 1)), this.cycle,
        element("span", "group scopes", element("span", "muted", "Shade by"), ...this.scopes)),
      !run.summed && element("div", "stages", ...strip),
      datapath ? this.picture(datapath.svg) : element("div", "loose", ...this.boxes.map(({ box }) => box)), this.legend,
      !datapath && element("p", "notice", "The CPU of this trace could not be built again, so its units are shown without the buses between them."),
      datapath?.is_exact === false && element("p", "notice",
        "A trace does not hold its netlist, so the buses are those of this machine with its built-in units. The energy is the trace's own."));
  }

  /** @param {number} stage */
  slot(stage) {
    const [letter] = this.timeline.run.data.stages[stage];
    const made = element("div", "slot", element("b", `stage ${letter}`, letter), element("code", ""));
    this.slots[stage].push(made);
    return made;
  }

  /** @param {string} text */
  picture(text) {
    const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    for (const rect of svg.querySelectorAll("rect[data-unit]")) {
      const frame = document.createElementNS(SVG, "foreignObject");
      for (const name of ["x", "y", "width", "height"]) frame.setAttribute(name, rect.getAttribute(name) ?? "");
      const name = rect.getAttribute("data-unit") ?? "";
      frame.append(this.boxes.find((unit) => unit.name === name)?.box ?? element("div", "unit", name));
      rect.replaceWith(frame);
    }
    const width = Number(svg.getAttribute("width"));
    Object.assign(svg.style, { maxWidth: `${width}px`, minWidth: `${width * LEAST_SCALE}px` });
    return element("div", "scroll picture", svg);
  }

  /** @param {Cycle} known */
  async show({ cycle, bits }) {
    const { run } = this.timeline;
    const held = await Promise.all(this.slots.map((_, stage) => run.fetchedIn(cycle - stage)));
    if (cycle !== this.timeline.selected) return;
    this.cycle.textContent = cycleRange(cycle, Math.min(cycle + run.data.cycles_per_row, run.end));
    held.forEach((slot, stage) => {
      const text = slot ? run.instructions.get(slot.address)?.text ?? String(slot.address) : slot === null ? "empty" : "not kept";
      for (const { children: [chip, code], classList } of this.slots[stage]) {
        classList.toggle("muted", !slot);
        chip.classList.toggle("stall", slot?.stall === true);
        chip.classList.toggle("erases", stage === run.data.charged_stages[0] && Boolean(slot && bits));
        code.textContent = text;
      }
    });
    this.shade();
  }

  shade() {
    const { run, selected, range } = this.timeline;
    const [from, to] = run.unitSpan(this.followsCycle ? [selected, selected + 1] : range);
    const energies = run.units.map((unit, at) => run.unitJoules(at, [from, to]) + unit.leakage * (to - from));
    const most = Math.max(...energies);
    this.scopes.forEach((scope, at) => scope.setAttribute("aria-pressed", String(at === Number(this.followsCycle))));
    this.boxes.forEach(({ box, figure }, at) => {
      figure.textContent = joules(energies[at]);
      box.style.setProperty("--heat-share", `${most > 0 ? Math.round((100 * energies[at]) / most) : 0}%`);
    });
    fill(this.legend, to === from ? ["The run has no cycle in the timeline's range."] : [
      element("span", "key", joules(0), element("i", "swatch heat"), joules(most)),
      `The energy of each unit in ${cycleRange(from, to).toLowerCase()}.`]);
  }
}

/** @type {(run: Run, unit: number) => Target} */
const unitTarget = (run, unit) => ({ name: `Unit ${run.units[unit].name}`, unit });

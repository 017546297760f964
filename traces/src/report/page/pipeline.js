// The chosen cycle, and a window on the pipeline: a row for each fetch and a column for each cycle.
// The window scrolls through the whole run, and its columns follow its rows down the diagonal.

const ROW_PIXELS = 20;
const PIPELINE_ROWS = 16;
const FEWEST_COLUMNS = 7;
/** Browsers limit an element's height, so the middle of a long run is squeezed into this. */
const MOST_SCROLL_PIXELS = 4_000_000;
/** A shorter move comes from a wheel, a key or a finger, and keeps its size where the run is squeezed. */
const LEAP_PIXELS = 2000;

class Pipeline {
  /**
   * @param {Run} run
   * @param {(cycle: number) => void} onSelect
   */
  constructor(run, onSelect) {
    this.run = run;
    this.onSelect = onSelect;
    this.selected = run.start;
    this.columns = Math.min(Math.max(PIPELINE_ROWS - run.history, FEWEST_COLUMNS), run.data.cycles);
    /** How far the window is down the run, and how far it can go, in pixels that are not squeezed. */
    this.offset = 0;
    this.length = run.summed ? 0 : (run.data.cycles - this.columns) * ROW_PIXELS;
    this.room = Math.min(this.length, MOST_SCROLL_PIXELS);
    this.scrolled = 0;
    this.drawings = 0;
    this.chosen = element("p", "chosen");
    this.chosen.ariaLive = "polite";
    this.position = element("p", "readout");
    this.diagram = element("div", "window");
    const track = element("div", "", this.diagram);
    this.scroller = element("div", "scroll", track);
    const height = (this.columns + run.history + 1) * ROW_PIXELS;
    for (const [part, more] of /** @type {const} */ ([[this.scroller, 0], [this.diagram, 0], [track, this.room]])) {
      part.style.height = run.summed ? "" : `${height + more}px`;
    }
    this.listen();
    const stages = run.data.stages.map(([letter, name]) => element("span", "key", element("b", `stage ${letter}`, letter), capital(name)));
    this.element = card("Pipeline", "pipeline", this.chosen, this.scroller, !run.summed && this.position,
      !run.summed && element("div", "legend", ...stages,
        element("span", "key", element("b", "stage X stall", "X"), "stall: an instruction's second fetch"),
        element("span", "key", element("b", "stage X forwarded", "X"), "operand forwarded from the row above"),
        element("span", "key", element("b", "stage X erases", "X"), "erases"), element("span", "key", "◂ runs backward")));
  }

  /** The cycle of the first column. */
  get first() {
    return this.run.start + Math.round(this.offset / ROW_PIXELS);
  }

  listen() {
    const { scroller } = this;
    Object.assign(scroller, { tabIndex: 0, ariaLabel: "Pipeline diagram" });
    scroller.addEventListener("scroll", () => {
      const moved = scroller.scrollTop - this.scrolled;
      if (moved === 0) return;
      this.scrolled = scroller.scrollTop;
      const isStep = Math.abs(moved) < LEAP_PIXELS && this.scrolled > 0 && this.scrolled < this.room - 1;
      this.offset = clamp(isStep ? this.offset + moved : squeeze(this.scrolled, this.room, this.length), 0, this.length);
      this.draw();
    });
    scroller.addEventListener("scrollend", () => this.placeScrollBar());
    this.diagram.addEventListener("pointerdown", (down) => {
      if (down.pointerType !== "mouse" || down.button !== 0) return;
      const [start, held] = [this.offset, new AbortController()];
      addEventListener("pointermove", (move) => {
        const [across, along] = [down.clientX - move.clientX, down.clientY - move.clientY];
        const moved = Math.abs(across) > Math.abs(along) ? across : along;
        if (Math.abs(moved) > ROW_PIXELS / 2 || this.offset !== start) this.moveTo(start + moved);
      }, held);
      addEventListener("pointerup", () => held.abort(), held);
    });
  }

  placeScrollBar() {
    this.scroller.scrollTop = squeeze(this.offset, this.length, this.room);
    this.scrolled = this.scroller.scrollTop;
  }

  /** @param {number} offset */
  moveTo(offset) {
    this.offset = clamp(offset, 0, this.length);
    this.placeScrollBar();
    return this.draw();
  }

  /** @param {Cycle} known */
  async show(known) {
    const { cycle } = known;
    const slot = await this.run.fetchedIn(cycle - this.run.data.charged_stages[0]);
    this.selected = cycle;
    fill(this.chosen, this.describe(known, slot));
    const isWellInside = cycle > this.first && cycle < this.first + this.columns - 1;
    await this.moveTo(isWellInside ? this.offset : (cycle - this.run.start - (this.columns >> 1)) * ROW_PIXELS);
  }

  async draw() {
    const { run, columns, first } = this;
    const drawing = ++this.drawings;
    const cycles = Array.from({ length: columns }, (_, at) => first + at);
    const fetches = Array.from({ length: columns + run.history }, (_, at) => first - run.history + at);
    const rows = await Promise.all(fetches.map((fetch) => this.row(fetch, cycles)));
    const isKept = await run.fetchedIn(first + (columns >> 1)) !== undefined;
    if (drawing !== this.drawings) return;
    const numbers = cycles.map((cycle) => this.cell("th", cycle, String(cycle).slice(-2)));
    const head = element("tr", "", element("th", "number pc optional", "pc"), element("th", "instruction", "instruction"), ...numbers,
      element("th", "number joules optional", "energy"), element("th", "notes optional", "forwarded"));
    fill(this.diagram, [isKept
      ? element("table", "", element("thead", "", head), element("tbody", "", ...rows))
      : element("p", "notice", this.excuse(first))]);
    this.position.textContent = `${cycleRange(first, first + columns)}.${this.length > 0 ? " Scroll or drag to move through the run." : ""}`;
  }

  /**
   * @param {Cycle} known
   * @param {Slot | null | undefined} slot What it executed.
   * @returns {Child[]}
   */
  describe({ cycle, pc, bits, joules: energy, toggles }, slot) {
    const { run } = this;
    const instruction = pc === null || run.summed ? undefined : run.instructions.get(pc);
    const bin = run.binStep(run.binOf(cycle));
    const mean = `the ${count(bin.to - bin.from)} cycles around it average ${joules(bin.joules / (bin.to - bin.from) + run.leakage)}`;
    const facts = [
      energy === null ? mean : `${joules(energy)}${run.summed ? " a cycle" : ""}`,
      toggles !== null && counted(toggles, "toggle"),
      slot?.stall && "stall", slot?.backward && "backward",
      slot && this.forwarded(slot) && `forwarded ${this.forwarded(slot)}`,
    ];
    return [
      element("strong", "", cycleRange(cycle, Math.min(cycle + run.data.cycles_per_row, run.end))),
      instruction ? element("code", "", instruction.text) : null,
      instruction?.line ? element("span", "", `${run.data.files[instruction.file]?.name}:${instruction.line}`) : null,
      element("span", "facts", facts.filter(Boolean).join(" · "),
        bits !== null && element("span", bits > 0 ? "erased" : "", ` · ${counted(bits, "bit")} erased`)),
    ];
  }

  /** @param {Slot} slot */
  forwarded({ address, forwarded }) {
    const registers = this.run.instructions.get(address)?.registers.filter((_, operand) => forwarded[operand]);
    return [...new Set(registers)].sort((a, b) => a - b).map((register) => `$${register}`).join(" ");
  }

  /** @param {number} cycle */
  excuse(cycle) {
    if (this.run.summed) return "A summed trace does not say what the pipeline held.";
    const window = `${Math.max(cycle - 100000, this.run.start)}..${cycle + 100000}`;
    return `This report had no room for the pipeline here. Make one with --window ${window} to see it.`;
  }

  /**
   * @param {number} fetch The cycle in which the row's instruction was fetched.
   * @param {number[]} cycles
   */
  async row(fetch, cycles) {
    const { run } = this;
    const slot = await run.fetchedIn(fetch);
    const executes = fetch + run.data.charged_stages[0];
    const known = slot && executes >= run.start && executes < run.end ? await run.cycle(executes) : null;
    const forwarded = slot ? this.forwarded(slot) : "";
    const cells = cycles.map((cycle) => {
      const [letter] = (slot && run.data.stages[cycle - fetch]) ?? [];
      const marks = [slot?.stall && "stall", cycle === executes && forwarded && "forwarded", cycle === executes && known?.bits && "erases"];
      return this.cell("td", cycle, letter ? element("b", ["stage", letter, ...marks.filter(Boolean)].join(" "), letter) : null);
    });
    const text = slot ? run.instructions.get(slot.address)?.text ?? "" : "";
    const code = element("td", slot?.backward ? "code backward" : "code", text);
    code.title = text;
    return element("tr", slot && executes === this.selected ? "selected" : "",
      element("td", "number muted optional", slot ? String(slot.address) : ""), code, ...cells,
      element("td", "number optional", known?.toggles == null ? "" : joules(known.joules ?? 0)), element("td", "notes muted optional", forwarded));
  }

  /**
   * @param {"td" | "th"} tag
   * @param {number} cycle
   * @param {Child} content
   */
  cell(tag, cycle, content) {
    const made = element(tag, cycle === this.selected ? "cycle now" : "cycle", content);
    made.title = `Cycle ${count(cycle)}`;
    made.addEventListener("click", () => this.onSelect(cycle));
    return made;
  }
}

/**
 * Carries a place from one length to another. Both ends keep their scale, so that small moves can reach them.
 * @type {(place: number, from: number, to: number) => number}
 */
function squeeze(place, from, to) {
  const end = 10 * LEAP_PIXELS;
  if (place <= end || from === to) return place;
  return place >= from - end ? to - (from - place) : end + ((place - end) * (to - 2 * end)) / (from - 2 * end);
}

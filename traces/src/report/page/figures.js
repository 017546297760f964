// The parts that do not move: the headline, the splits, the comparison, and what detail is kept.

const MOST_PROCEDURES = 100;
/** Where energy goes. Each is also the name of a colour. */
const PARTS = /** @type {const} */ (["switching", "leakage", "erasure", "clock"]);

/** @type {(energy: Energy) => [colour: string, joules: number][]} */
const parts = (energy) => PARTS.filter((name) => name !== "clock" || energy.clock_joules > 0).map((name) => [name, energy[`${name}_joules`]]);

/** @type {(data: RunData) => string} */
const runName = (data) => `${data.program.split(/[/\\]/).at(-1)} on ${data.machine}`;

/** @param {RunData} data */
const isWhole = (data) => data.cycles === data.ending.cycles;

/** @type {(tag: "h1" | "h2", data: RunData, letter: string) => HTMLElement} */
function title(tag, data, letter) {
  return element(tag, "", letter !== "" && element("span", `letter ${letter}`, letter), tag === "h1" ? data.program : runName(data));
}

/** @type {(data: RunData, letter: string) => HTMLElement} */
function headline(data, letter) {
  const { ending, energy } = data;
  /** @type {(name: string, value: string, note: string) => HTMLElement} */
  const figure = (name, value, note) =>
    element("div", "figure", element("dt", "", name), element("dd", "", value), element("dd", "muted", note));
  const pace = ending.instructions > 0 ? `, ${(ending.cycles / ending.instructions).toFixed(2)} cycles each` : "";
  const stopped = { fault: `it faulted: ${ending.fault}`, limit: "it reached its cycle limit" }[ending.status] ?? "it was interrupted";
  const isTooFast = data.fastest_hertz !== null && data.frequency_hertz > data.fastest_hertz;
  return element("header", "headline",
    title("h1", data, letter),
    element("p", "muted", `${data.hardware} · ${data.technology} at `
      + `${hertz(data.frequency_hertz)} and ${count(data.temperature_kelvin)} K`),
    ending.status !== "finished" && element("p", "notice", `Partial run: ${stopped}.`),
    !isWhole(data) && data.cycles > 0 && element("p", "notice",
      `${cycleRange(data.first_cycle, data.first_cycle + data.cycles)} of ${count(ending.cycles)}. Every figure is for these alone.`),
    isTooFast && element("p", "notice", `Above ${hertz(data.fastest_hertz ?? 0)} the gates would not settle.`),
    element("dl", "figures",
      figure("Energy", joules(energy.total_joules), `${joules(energy.total_joules / (data.cycles || 1))} a cycle`),
      figure("Bits erased", count(energy.landauer_bits), `Landauer floor ${joules(energy.landauer_joules)}`),
      figure("Cycles", count(data.cycles), isWhole(data) ? `${counted(ending.instructions, "instruction")}${pace}` : "in this window"),
      data.is_characterised
        ? figure("Memory", joules(energy.memory_joules), "program store and data, beside the CPU's energy")
        : figure("Conventional CMOS", joules(energy.cmos_joules), `${counted(energy.toggles, "toggle")} of this same netlist, without leakage`)),
    energy.total_joules > 0 && bar(parts(energy), energy.total_joules),
    element("div", "legend", ...parts(energy).map(([name, value]) => key(name, `${name} ${joules(value)}`))));
}

/** @type {(entries: Entry[], whole: Energy, name: string, measure: "toggles" | "cycles", offer: (row: HTMLElement, entry: Entry) => void) => HTMLElement} */
function split(entries, whole, name, measure, offer) {
  const rows = entries.map((entry) => [entry.name, bar(parts(entry), entries[0].total_joules), joules(entry.total_joules),
    percent(entry.total_joules, whole.total_joules), count(entry[measure]), count(entry.landauer_bits)]);
  const made = table([[name, "name"], ["", "share wide"], ["energy", "number"], ["share", "number"],
    [measure, "number optional"], ["bits", "number"]], rows);
  entries.forEach((entry, at) => offer(made.tBodies[0].rows[at], entry));
  return element("div", "scroll", made);
}

/** @type {(run: Run, entry: Entry) => Target} */
function procedureTarget({ code, data }, { name, cycles }) {
  const { procedures } = data.calls;
  const stretches = name === ELSEWHERE ? procedures : procedures.filter((procedure) => procedure.name === name);
  const isSought = (/** @type {number} */ address) => stretches.some(({ start, end }) => start <= address && address < end) !== (name === ELSEWHERE);
  return { name: `Procedure ${name}`, procedure: name, cycles, addresses: code.map(([address]) => address).filter(isSought) };
}

/** @type {(run: Run, finder: Finder) => HTMLElement} */
function splits(run, finder) {
  const { procedures, energy, units, cycles } = run.data;
  const more = procedures.length - MOST_PROCEDURES;
  return card("Energy by unit", "units",
    split(units, energy, "unit", "toggles", (row, { name }) =>
      cycles > 0 && finder.offer(row, unitTarget(run, run.units.findIndex((unit) => unit.name === name)))),
    element("div", "legend", ...parts(energy).map(([name]) => key(name, name))),
    ...(procedures.length < 2 ? [] : [
      element("h2", "", "Energy by procedure"),
      split(procedures.slice(0, MOST_PROCEDURES), energy, "procedure", "cycles", (row, entry) => finder.offer(row, procedureTarget(run, entry))),
      more > 0 && element("p", "muted", `and ${count(more)} more`)]));
}

/** @type {(first: RunData, second: RunData) => HTMLElement} */
function comparison(first, second) {
  /** @type {[string, (data: RunData) => number, (value: number) => string][]} */
  const figures = [
    ["Energy", (data) => data.energy.total_joules, joules],
    ["Switching", (data) => data.energy.switching_joules, joules],
    ["Leakage", (data) => data.energy.leakage_joules, joules],
    ["Erasure", (data) => data.energy.erasure_joules, joules],
    ["Power clock", (data) => data.energy.clock_joules, joules],
    ["Bits erased", (data) => data.energy.landauer_bits, count],
    ["Cycles", (data) => data.cycles, count],
    ["Toggles", (data) => data.energy.toggles, count],
  ];
  const rows = figures.map(([name, figure, format]) => {
    const [a, b] = [figure(first), figure(second)];
    const bars = element("div", "", bar([["A", a]], Math.max(a, b)), bar([["B", b]], Math.max(a, b)));
    return [name, bars, format(a), format(b), a > 0 ? times(b / a) : "–"];
  });
  const conditions = (/** @type {RunData} */ data) => `${data.technology} ${data.frequency_hertz} ${data.temperature_kelvin}`;
  return card("A against B", "comparison",
    conditions(first) !== conditions(second) && element("p", "notice", "The two differ in technology, clock or temperature."),
    element("div", "scroll", table([["", "name"], ["", "share wide"], ["A", "number"], ["B", "number"], ["B ÷ A", "number"]], rows)));
}

/** @param {RunData} data */
function detail(data) {
  const pages = Math.ceil(data.cycles / data.page_cycles);
  const [flows, toggles] = [data.flow_pages, data.toggle_pages].map((kept) => Object.keys(kept).length);
  const share = (/** @type {number} */ kept) => (kept === pages ? "every cycle" : `${percent(kept, pages)} of the cycles`);
  const bins = `For every ${count(data.bin_cycles)} cycles it keeps the sum, the least and the most`;
  const text = data.cycles_per_row > 1
    ? `The trace adds up ${count(data.cycles_per_row)} cycles in each row. ${bins} of the rows' means.`
    : toggles === pages ? "This report keeps every cycle."
      : `Totals and the figures by line and by unit cover every cycle. ${bins}, and the cycle that erased or cost the most. `
        + `It keeps the pipeline and the erased bits of ${share(flows)}, and the switching energy of ${share(toggles)}: `
        + "the first, the last, the first that erase, and stretches spread evenly. For all of a stretch, make a report with --window.";
  return element("p", "detail muted", `${text} A cycle is charged to the instruction in Execute.`);
}

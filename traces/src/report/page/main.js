// Lays the page out, and joins each run's timeline to its pipeline and its source.

/** The energy axis starts logarithmic if a cycle costs this many times the mean of switching. */
const LOGARITHMIC_FROM = 20;

/**
 * @param {Run} run
 * @param {Timeline[]} group
 */
function views(run, group) {
  const source = new Source(run);
  /** @type {Timeline} */
  const timeline = new Timeline(run, async (cycle) => {
    const known = await run.cycle(cycle);
    if (timeline.selected !== cycle) return;
    source.show(run.summed ? null : known.pc);
    await pipeline.show(known);
  }, group);
  const pipeline = new Pipeline(run, (cycle) => timeline.select(cycle));
  if (run.data.cycles > 0) group.push(timeline);
  else fill(timeline.element, [element("p", "notice", "There are no cycles to show.")]);
  pipeline.element.hidden = run.data.cycles === 0;
  addEventListener("resize", () => group.includes(timeline) && timeline.select(timeline.selected));
  return [timeline.element, pipeline.element, source.element];
}

/** @param {HTMLElement} page */
async function main(page) {
  /** @type {ReportData} */
  const report = JSON.parse(document.getElementById("data")?.textContent ?? "");
  const runs = await Promise.all(report.runs.map(Run.load));
  const [first, second] = report.runs;
  /** @type {Timeline[]} */
  const timelines = [];
  const [curve, drawCurve] = frequencyCurve(report);
  const article = (/** @type {Run} */ run, /** @type {number} */ at) => element("article", "run",
    second ? title("h2", run.data, "AB"[at]) : headline(run.data, ""),
    ...views(run, timelines), splits(run.data), !second && curve, detail(run.data));
  const overview = second ? [headline(first, "A"), headline(second, "B"), comparison(first, second), curve] : [];
  page.className = second ? "pair" : "single";
  fill(page, [...overview, ...runs.map(article), element("footer", "muted", `Made by ${report.generator}. Charts by uPlot.`)]);

  drawCurve();
  for (const timeline of timelines) timeline.mount();
  const isSpiky = (/** @type {Timeline} */ { run: { bins, data: { cycles, energy } } }) =>
    energy.switching_joules > 0 && bins.high.some((high) => high * cycles > LOGARITHMIC_FROM * energy.switching_joules);
  timelines[0]?.setLogarithmic(timelines.some(isSpiky));
  for (const timeline of timelines) {
    await timeline.show(timeline.from, timeline.to);
    await timeline.select(timeline.peak());
  }
  performance.mark("ready");
  page.dataset.ready = "true";
}

main(document.getElementById("report") ?? document.body).catch((error) => {
  document.body.prepend(element("p", "notice", `This browser cannot show the report: ${error}`));
  throw error;
});

// Lays the page out, and joins each run's timeline to its other panels.

/** The energy axis starts logarithmic if a cycle costs this many times the mean of switching. */
const LOGARITHMIC_FROM = 20;

/**
 * @param {Run} run
 * @param {View} view
 */
function panels(run, view) {
  /** @type {Timeline} */
  const timeline = new Timeline(run, view, {
    async onSelect(cycle) {
      const known = await run.cycle(cycle);
      if (timeline.selected !== cycle) return;
      source.show(run.summed ? null : known.pc);
      await Promise.all([pipeline.show(known), datapath.show(known)]);
    },
    onRange: () => datapath.shade(),
  });
  const source = new Source(run, timeline.finder);
  const pipeline = new Pipeline(run, (cycle) => timeline.select(cycle));
  const datapath = new Datapath(timeline);
  if (run.data.cycles > 0) view.timelines.push(timeline);
  else fill(timeline.element, [element("p", "notice", "There are no cycles to show.")]);
  for (const panel of [pipeline, datapath]) panel.element.hidden = run.data.cycles === 0;
  return [timeline.element, pipeline.element, source.element, datapath.element, splits(run, timeline.finder)];
}

/** @param {HTMLElement} page */
async function main(page) {
  /** @type {ReportData} */
  const report = JSON.parse(document.getElementById("data")?.textContent ?? "");
  const runs = await Promise.all(report.runs.map(Run.load));
  const [first, second] = report.runs;
  const view = new View();
  const { timelines } = view;
  const [curve, drawCurve] = frequencyCurve(report);
  const article = (/** @type {Run} */ run, /** @type {number} */ at) => element("article", "run",
    second ? title("h2", run.data, "AB"[at]) : headline(run.data, ""),
    ...panels(run, view), !second && curve, detail(run.data));
  const overview = second ? [headline(first, "A"), headline(second, "B"), comparison(first, second), curve] : [];
  page.className = second ? "pair" : "single";
  fill(page, [...overview, ...runs.map(article), element("footer", "muted", `Made by ${report.generator}. Charts by uPlot.`)]);

  drawCurve();
  for (const timeline of timelines) timeline.mount();
  const isSpiky = (/** @type {Timeline} */ { run: { bins, data: { cycles, energy } } }) =>
    energy.switching_joules > 0 && bins.high.some((high) => high * cycles > LOGARITHMIC_FROM * energy.switching_joules);
  view.setLogarithmic(timelines.some(isSpiky));
  await timelines[0]?.showAll();
  for (const timeline of timelines) await timeline.select(timeline.peak());
  for (const picture of page.querySelectorAll(".picture")) picture.scrollLeft = (picture.scrollWidth - picture.clientWidth) / 2;
  performance.mark("ready");
  page.dataset.ready = "true";
}

main(document.getElementById("report") ?? document.body).catch((error) => {
  document.body.prepend(element("p", "notice", `This browser cannot show the report: ${error}`));
  throw error;
});

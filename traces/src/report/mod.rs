//! The HTML report: one file that works offline, for one run or for two side by side.

mod bins;
mod calls;
mod document;
mod pages;
mod units;
mod visits;

use crate::{
    Batch, Ending, Energy, Header, Prices, Profile, Rows, Selection, Sink, Totals, TraceError,
    TraceReader,
};
use bins::{Bins, Cycle};
use calls::Calls;
use pages::Pages;
use units::UnitBins;
use visits::Visits;

/// A report gives up detail to stay below this size.
const MAX_BYTES: usize = 9_500_000;

const TEMPLATE: &str = include_str!("page/report.html");
const STYLE: &str = concat!(include_str!("uplot/uPlot.min.css"), include_str!("page/report.css"));
const SCRIPT: &str = concat!(
    "/* uPlot:\n",
    include_str!("uplot/LICENSE"),
    "*/\n",
    include_str!("uplot/uPlot.iife.min.js"),
    include_str!("page/text.js"),
    include_str!("page/run.js"),
    include_str!("page/search.js"),
    include_str!("page/charts.js"),
    include_str!("page/calls.js"),
    include_str!("page/finder.js"),
    include_str!("page/view.js"),
    include_str!("page/timeline.js"),
    include_str!("page/datapath.js"),
    include_str!("page/pipeline.js"),
    include_str!("page/source.js"),
    include_str!("page/figures.js"),
    include_str!("page/frequency.js"),
    include_str!("page/main.js"),
);

/// Meters whose counts cost the same, and so need not be kept apart.
#[derive(Clone, Debug, serde::Serialize)]
struct Column {
    joules: f64,
    bits: f64,
    /// 1 for toggle meters, and 0 for all others.
    toggles: u64,
    #[serde(skip)]
    meters: Vec<usize>,
}

/// What a report keeps of one run. As a [`Sink`] it takes a run of any length in bounded memory.
///
/// ```
/// use adiabat_traces::{Batch, Ending, Header, Report, Sink, Slot, Status};
///
/// let mut cycles = Batch::new(0, 0);
/// cycles.push(Slot::new(0, false, false), &[], &[]);
/// let mut report = Report::new(&Header::default());
/// report.record(&cycles)?;
/// let ending = Ending::new(Status::Limit, 1, 0);
/// assert!(report.finish(&ending).html(None).starts_with("<!doctype html>"));
/// # Ok::<(), adiabat_traces::TraceError>(())
/// ```
#[derive(Debug)]
pub struct Report {
    header: Header,
    window: std::ops::Range<u64>,
    first_cycle: Option<u64>,
    cycles_per_row: u64,
    /// What a cycle switches whatever the data. Leakage, which would drown the rest, is kept apart.
    joules_per_cycle: f64,
    leakage_per_cycle: f64,
    toggles: Vec<Column>,
    erasures: Vec<Column>,
    profile: Profile,
    bins: Bins,
    units: UnitBins,
    visits: Visits,
    calls: Calls,
    pages: Pages,
}

/// A [`Report`] whose run has ended.
#[derive(Debug)]
pub struct FinishedReport {
    report: Report,
    ending: Ending,
    datapath: Option<Datapath>,
}

/// The block diagram of a run's CPU, which a report shades by energy and fills with instructions.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Datapath {
    /// An SVG image with a `rect` for each unit, whose `data-unit` is that unit's name. It becomes
    /// part of the page as it is, so it must not come from an untrusted source.
    pub svg: String,
    /// For each stage of the pipeline, the units that have gates in it.
    pub stage_units: Vec<Vec<String>>,
    /// Whether it shows the very netlist that ran, and not one with other units in the same places.
    pub is_exact: bool,
}

impl Datapath {
    /// An exact diagram, whose boxes have the [room](Self::room) for their text.
    pub fn new(svg: String, stage_units: Vec<Vec<String>>) -> Self {
        Self { svg, stage_units, is_exact: true }
    }

    /// The width and the height of the box of a unit that has gates in so many stages.
    pub fn room(stages: usize) -> (f64, f64) {
        (178.0, 30.0 + 20.0 * stages as f64)
    }
}

impl Report {
    /// A report on every cycle that it is given.
    pub fn new(header: &Header) -> Self {
        let (prices, zero) = (Prices::new(header), Totals::new(header));
        let price = |meter: usize| {
            let mut one = zero.clone();
            one.counts_mut().skip(meter).take(1).for_each(|count| *count = 1);
            (meter, prices.energy(&one))
        };
        let [toggles, erasures, loads] = header.meter_counts();
        let erases = |(meter, energy): &(usize, Energy)| {
            (toggles..toggles + erasures).contains(meter) || energy.erasure_joules > 0.0
        };
        let (erasures, toggles) = (0..toggles + erasures + loads).map(price).partition(erases);
        let idle = prices.energy(&Totals { cycles: 1, ..zero.clone() });
        Self {
            header: header.clone(),
            window: Selection::default().window,
            first_cycle: None,
            cycles_per_row: 1,
            joules_per_cycle: idle.switching_joules + idle.clock_joules + idle.erasure_joules,
            leakage_per_cycle: idle.leakage_joules,
            toggles: columns(toggles),
            erasures: columns(erasures),
            profile: Profile::new(header),
            bins: Bins::default(),
            units: UnitBins::new(header),
            visits: Visits::default(),
            calls: Calls::new(&header.source),
            pages: Pages::default(),
        }
    }

    /// Leaves out the cycles outside `window`.
    pub fn window(self, window: std::ops::Range<u64>) -> Self {
        Self { window, ..self }
    }

    /// Reads the rest of a stored trace.
    pub fn read(reader: &mut TraceReader) -> Result<FinishedReport, TraceError> {
        let mut report = Self::new(reader.header());
        report.cycles_per_row = reader.cycles_per_row();
        while let Some(rows) = reader.next_rows()? {
            report.add(rows);
        }
        Ok(report.finish(reader.ending()))
    }

    /// Ends the run.
    pub fn finish(mut self, ending: &Ending) -> FinishedReport {
        self.header.complete(ending);
        self.pages.finish(&self.header, self.calls.finish());
        self.visits.close();
        let ending = Ending { computed: None, ..ending.clone() };
        FinishedReport { report: self, ending, datapath: None }
    }

    fn add(&mut self, rows: Rows) {
        if rows.is_empty() {
            return;
        }
        self.first_cycle.get_or_insert(rows.cycle(0));
        self.profile.add(rows);
        self.units.add(rows);
        let count = |column: &Column| {
            let mut counts = Vec::new();
            rows.count(&column.meters, 0..rows.len(), &mut counts);
            counts
        };
        let toggles: Vec<Vec<u64>> = self.toggles.iter().map(count).collect();
        let erasures: Vec<Vec<u64>> = self.erasures.iter().map(count).collect();
        for row in 0..rows.len() {
            let sum = |columns: &[Column], counts: &[Vec<u64>], price: fn(&Column) -> f64| {
                let terms = columns.iter().zip(counts);
                terms.fold(0.0, |sum, (column, counts)| sum + price(column) * counts[row] as f64)
            };
            let (span, switching) = (rows.span(row), sum(&self.toggles, &toggles, |c| c.joules));
            self.bins.add(&Cycle {
                number: rows.cycle(row),
                span,
                pc: rows.pc(row),
                reversible_joules: self.joules_per_cycle * span as f64 + switching,
                erasing_joules: sum(&self.erasures, &erasures, |column| column.joules),
                bits: sum(&self.erasures, &erasures, |column| column.bits),
            });
        }
        if let Rows::Cycles(batch) = rows {
            self.visits.add(batch);
            self.pages.add(&self.header, batch, &toggles, &erasures, self.calls.add(batch));
        }
    }
}

impl Sink for Report {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        match batch.rows_in(&self.window).len() == batch.len() {
            true => self.add(Rows::Cycles(batch)),
            false => self.add(Rows::Cycles(&batch.window(&self.window))),
        }
        Ok(())
    }
}

impl FinishedReport {
    /// Adds the CPU's block diagram. Without one, the page shows the units with no buses between.
    pub fn with_datapath(self, datapath: Option<Datapath>) -> Self {
        Self { datapath, ..self }
    }

    /// The page for this run, or for this run beside `other`.
    pub fn html(&self, other: Option<&Self>) -> String {
        let runs: Vec<&Self> = [self].into_iter().chain(other).collect();
        let names: Vec<&str> = runs.iter().map(|run| run.report.header.program.as_str()).collect();
        let title = escape(&names.join(" and "));
        let mut document = document::without_pages(&runs);
        let spare = MAX_BYTES.saturating_sub(page(&title, &document).len());
        document::add_pages(&mut document, &runs, spare / runs.len());
        page(&title, &document)
    }
}

fn columns(prices: Vec<(usize, Energy)>) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for (meter, Energy { total_joules: joules, landauer_bits: bits, toggles, .. }) in prices {
        let price = (joules, bits, toggles);
        match columns.iter_mut().find(|it| (it.joules, it.bits, it.toggles) == price) {
            Some(column) => column.meters.push(meter),
            None => columns.push(Column { joules, bits, toggles, meters: vec![meter] }),
        }
    }
    columns
}

/// Fills the template's four gaps in one pass, so that no text can pose as a gap.
fn page(title: &str, document: &serde_json::Value) -> String {
    // No text can then close the `script` element.
    let json = document.to_string().replace('<', "\\u003c");
    let fillings = [title, STYLE, &json, SCRIPT, ""];
    TEMPLATE.split("{{}}").zip(fillings).flat_map(<[&str; 2]>::from).collect()
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

//! `adiabat run`: reads the options, joins the sinks and makes the run.

mod erasures;
mod janus;
mod json;
mod progress;
mod summary;
mod traces;
mod views;

use std::io::{BufWriter, Write};
use std::num::NonZeroUsize;
use std::process::ExitCode;

use adiabat::{
    Cpu, Diagnostic, Engine, Exchange, Garbage, Loaded, Machine, Outcome, Processor, Simulation,
};
use adiabat_isa::Program;
use adiabat_programs::janus::Layout;
use adiabat_traces::{Ending, Header, Sink, Status};

use super::energy_summary::EnergySummary;
use super::interrupt::interrupt_flag;
use super::numbers::{positive, whole};
use super::options::{InputArgs, ProgramArgs};
use super::print::counted;
use super::trace_options::EnergyArgs;
use super::{Result, render, unless_closed};
use erasures::{ErasingLine, Erasures};
use janus::JanusResults;
use progress::Progress;

use traces::TraceArgs;
use views::Subject;

/// A trace has too few columns to keep more threads busy.
const MAX_WRITER_THREADS: usize = 16;

/// Run a program on the gate-level CPU, and say what it cost
#[derive(clap::Args)]
#[command(after_help = "Examples:
  adiabat run primes --trace primes.parquet
  adiabat run ones_irreversible --set value=255 --json")]
pub struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    input: InputArgs,
    /// How to run it; all give the same results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    engine: EngineName,
    /// Stop a runaway program after this many cycles (on the isa engine, instructions)
    #[arg(long, value_name = "N", default_value_t = Simulation::DEFAULT_MAX_CYCLES)]
    #[arg(value_parser = whole::<u64>)]
    max_cycles: u64,
    /// The threads of the lanes engine, and of the trace writers [default: one for each core]
    #[arg(long, value_name = "N", value_parser = positive::<NonZeroUsize>)]
    threads: Option<NonZeroUsize>,
    /// Print one JSON document instead of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    traces: TraceArgs,
    #[command(flatten)]
    energy: EnergyArgs,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum EngineName {
    /// The faster of the gate engines for this run
    #[default]
    Auto,
    /// The netlist on 256 slices of time at once
    Lanes,
    /// The netlist, one cycle after another
    Gate,
    /// The reference interpreter: no gates, no cycles and no energy
    Isa,
}

impl From<EngineName> for Engine {
    fn from(name: EngineName) -> Self {
        [Self::Auto, Self::Lanes, Self::Gate, Self::Isa][name as usize]
    }
}

/// A run that has ended, with all that the summaries show.
struct Ended<'a> {
    machine: &'a Machine,
    loaded: &'a Loaded,
    header: &'a Header,
    outcome: &'a Outcome,
    energy: Option<EnergySummary<'a>>,
    erasing_lines: Vec<ErasingLine<'a>>,
    garbage: Garbage,
    janus: Option<JanusResults>,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result {
        let (machine, loaded) = self.program.load()?;
        let (program, word) = (&loaded.program, machine.architecture().word());
        let cpu = machine.cpu()?;
        let input = self.input.words(word)?;
        let mut header = adiabat::trace_header(&machine, &cpu, program);
        header.operating_point = self.energy.apply(header.operating_point)?;
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.get().min(MAX_WRITER_THREADS))
                .build_global()?;
        }
        let subject = Subject { header: &header, cpu: &cpu, program, input: &input };
        let mut traces = self.traces.open(subject, self.engine.into())?;
        let mut erasures = Erasures::new(&header, program);

        let mut progress = Progress::start();
        let mut sinks: Vec<&mut dyn Sink> = vec![&mut erasures, &mut traces, &mut progress];
        let mut gauge = loaded.layout.as_ref().map(Layout::gauge);
        let mut watcher =
            gauge.as_mut().map(|gauge| |seen: Exchange| gauge.exchange(seen.address, seen.stored));
        let interrupt = interrupt_flag();
        let mut simulation =
            self.simulation(&cpu, program).interrupt(interrupt).input(input.clone());
        if let Some(watcher) = &mut watcher {
            simulation = simulation.on_exchange(watcher);
        }
        let outcome = simulation.run(&mut sinks)?;
        drop(progress);
        let again = || Processor::new(&cpu, program, input.clone());
        traces.finish(&header, &Ending::from(&outcome), again, interrupt)?;

        let ended = Ended {
            machine: &machine,
            loaded: &loaded,
            header: &header,
            outcome: &outcome,
            energy: outcome.totals.as_ref().map(|totals| EnergySummary::new(&header, totals)),
            erasing_lines: erasures.lines(&header, program),
            garbage: Garbage::of(&loaded, &outcome, word),
            janus: loaded
                .layout
                .as_ref()
                .zip(gauge)
                .map(|(layout, gauge)| JanusResults::new(layout, &gauge, &outcome)),
        };
        let write = if self.json { json::write } else { summary::write };
        let mut out = BufWriter::new(out);
        unless_closed(write(&ended, &mut out).and_then(|()| out.flush()))?;
        Ok(self.verdict(program, &outcome))
    }

    fn simulation<'a>(&self, cpu: &'a Cpu, program: &'a Program) -> Simulation<'a> {
        let simulation =
            Simulation::new(cpu, program).engine(self.engine.into()).max_cycles(self.max_cycles);
        match self.threads {
            Some(threads) => simulation.threads(threads.get()),
            None => simulation,
        }
    }

    /// Says why and where the run stopped short, if it did.
    fn verdict(&self, program: &Program, outcome: &Outcome) -> ExitCode {
        let (address, message) = match (&outcome.fault, outcome.status) {
            (_, Status::Finished) => {
                if let unread @ 1.. = outcome.devices.unread() {
                    let words = counted(unread as u64, "word");
                    render::warning(&Diagnostic::new(format!(
                        "the program left {words} of --input unread"
                    )));
                }
                return ExitCode::SUCCESS;
            }
            (Some(fault), _) => (fault.address, fault.to_string()),
            (None, Status::Limit) => {
                let unit = if outcome.totals.is_some() { "cycles" } else { "instructions" };
                let limit = self.max_cycles;
                let message = format!("stopped at the limit of {limit} {unit}; see --max-cycles");
                (Some(outcome.state.pc), message)
            }
            (None, _) => (Some(outcome.state.pc), "interrupted".to_owned()),
        };
        render::error(&match address {
            Some(address) => Diagnostic::at_address(program, address, message),
            None => Diagnostic::in_file(self.program.file.display(), message),
        });
        ExitCode::FAILURE
    }
}

impl Ended<'_> {
    fn cycles(&self) -> Option<u64> {
        self.outcome.totals.as_ref().map(|totals| totals.cycles)
    }

    fn cycles_per_instruction(&self) -> Option<f64> {
        let instructions = Some(self.outcome.instructions).filter(|&count| count > 0)?;
        Some(self.cycles()? as f64 / instructions as f64)
    }
}

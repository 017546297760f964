//! Adiabat against other simulators of the same netlist, side by side in one run.
//!
//! `cargo bench --bench peers -- --help` lists the options; docs/speed.md explains the method.

mod circuits;
mod cpu;
mod harness;
mod machines;
mod peer;
mod process;
mod reading;
mod report;
mod scaling;
mod spread;
mod workload;

use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use report::Report;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Section {
    /// The CPU against Verilator, CXXRTL and Icarus
    Cpu,
    /// Time and memory at 1, 10 and 100 million cycles
    Scaling,
    /// Many vectors through two generated circuits, against Verilator
    Bulk,
    /// Two RevLib circuits against Verilator
    Circuits,
    /// Time and memory to read files of two sizes
    Reading,
    /// The time to prove two adders equal
    Proofs,
    /// The other machines against bob32, and a characterised technology against a lumped one
    #[value(alias = "transistors")]
    Machines,
}

#[derive(Parser)]
struct Args {
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    /// The sections to run; `circuits` must be asked for, because it needs ../shared and is slow
    #[arg(long, value_delimiter = ',', default_value = "cpu,bulk,scaling,reading,proofs,machines")]
    only: Vec<Section>,
    /// Time nothing: only check that every peer reaches Adiabat's state
    #[arg(long)]
    check: bool,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    match run(&Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(args: &Args) -> Result {
    let folder = tempfile::tempdir()?;
    if args.check {
        circuits::check(folder.path())?;
        return cpu::check(folder.path());
    }
    let wants = |section: Section| args.only.contains(&section);
    let mut report = Report::default();
    if wants(Section::Cpu) {
        cpu::measure(folder.path(), &mut report)?;
    }
    if wants(Section::Scaling) {
        scaling::measure(folder.path(), &mut report)?;
    }
    if wants(Section::Bulk) {
        circuits::measure_generated(folder.path(), &mut report)?;
    }
    if wants(Section::Circuits) {
        circuits::measure_revlib(folder.path(), &mut report)?;
    }
    if wants(Section::Reading) {
        reading::measure(folder.path(), &mut report)?;
    }
    if wants(Section::Proofs) {
        circuits::measure_proofs(&mut report)?;
    }
    if wants(Section::Machines) {
        machines::measure(&mut report)?;
    }
    if args.json {
        println!("{}", serde_json::to_string_pretty(&report)?);
    } else {
        print!("{report}");
    }
    Ok(())
}

//! The bob32 CPU in Adiabat and in each peer.

use std::fs;
use std::path::Path;

use adiabat::{Cpu, Machine};
use adiabat_isa::Architecture;
use rayon::prelude::*;

use crate::Result;
use crate::peer::Export::{Flat, WordWide};
use crate::peer::Simulator::{Coverage, Cxxrtl, Icarus, Verilator, Waveform};
use crate::peer::{Export, Peer, Simulator};
use crate::report::Report;
use crate::spread::Spread;
use crate::workload::Workload;

/// The cycles of a run on `lanes`, and of one that goes a cycle at a time.
const LONG_RUN: u64 = 100_000_000;
const SHORT_RUN: u64 = 5_000_000;

const PEERS: [(&str, (Simulator, Export)); 11] = [
    ("verilator", (Verilator { threads: 1 }, Flat)),
    ("verilator_2_threads", (Verilator { threads: 2 }, Flat)),
    ("verilator_word_wide", (Verilator { threads: 1 }, WordWide)),
    ("verilator_word_wide_2_threads", (Verilator { threads: 2 }, WordWide)),
    ("verilator_toggle_coverage", (Coverage, Flat)),
    ("verilator_waveform", (Waveform { threads: 0 }, WordWide)),
    ("verilator_waveform_1_trace_thread", (Waveform { threads: 1 }, WordWide)),
    ("verilator_waveform_2_trace_threads", (Waveform { threads: 2 }, WordWide)),
    ("cxxrtl_word_wide", (Cxxrtl, WordWide)),
    ("icarus", (Icarus, Flat)),
    ("icarus_word_wide", (Icarus, WordWide)),
];

/// A peer's speed on the compiled program, and the time that it took to build.
#[derive(Clone, Copy)]
struct Rival {
    simulator: Simulator,
    export: Export,
    rate: Spread,
    build_seconds: f64,
}

/// Every simulator and export must reach Adiabat's state.
pub fn check(folder: &Path) -> Result {
    let (cpu, program) = (Cpu::new(&Architecture::bob32())?, Workload::mixed().program()?);
    let check = |&(name, build): &(&str, (Simulator, Export))| -> Result {
        let cycles = if matches!(build.0, Cxxrtl | Icarus) { 500 } else { 10_000 };
        Peer::build(folder.join(name), &cpu, build, &program, "-O0")?.check(&program, cycles)?;
        println!("{name} has Adiabat's state after {cycles} cycles");
        Ok(())
    };
    // The others run the same exports, and take long to build.
    let peers = PEERS.iter().filter(|(_, (simulator, _))| {
        matches!(simulator, Verilator { threads: 1 } | Waveform { threads: 0 } | Cxxrtl | Icarus)
    });
    Ok(peers.par_bridge().try_for_each(|peer| check(peer).map_err(|error| error.to_string()))?)
}

pub fn measure(folder: &Path, report: &mut Report) -> Result {
    let (cpu, compiled) = (Cpu::new(&Architecture::bob32())?, Workload::compiled());
    let (program, mixed) = (compiled.program()?, Workload::mixed());
    let mixed_program = mixed.program().inspect_err(|missing| report.not_run(mixed.name, missing));
    let (mut rivals, mut mixed_rates): (Vec<Rival>, Vec<(&str, Spread)>) = Default::default();
    for (name, (simulator, export)) in PEERS {
        // CXXRTL runs only the program that it was built with.
        let first = mixed_program.as_ref().unwrap_or(&program);
        let peer = match (
            Peer::build(folder.join(name), &cpu, (simulator, export), first, "-O3"),
            simulator,
        ) {
            (Err(missing), Cxxrtl | Icarus) => {
                report.not_run(name, missing);
                continue;
            }
            (built, _) => built?,
        };
        report.figure(&format!("build.{name}.seconds"), peer.build_seconds);
        if let (Ok(program), Verilator { .. } | Cxxrtl | Icarus) = (&mixed_program, simulator) {
            let rate = peer.rate(program)?;
            report.figure(&format!("mixed_04.{name}.cycles_per_second"), rate);
            mixed_rates.push((name, rate));
        }
        if mixed_program.is_err() || !matches!(simulator, Cxxrtl | Icarus) {
            let rate = peer.rate(&program)?;
            report.figure(&format!("compiled.{name}.cycles_per_second"), rate);
            rivals.push(Rival { simulator, export, rate, build_seconds: peer.build_seconds });
        }
    }
    if mixed_program.is_ok() {
        let ours = mixed.rate("cycles", LONG_RUN, &[])?;
        report.figure("mixed_04.adiabat.cycles_per_second", ours);
        for (name, rate) in mixed_rates {
            report.ratio(name, ours.over(rate), (name == "verilator").then_some(30.0));
        }
    }
    against_rivals(&compiled, &rivals, folder, report)
}

/// Each kind of run against the fastest peer that does the same work.
fn against_rivals(work: &Workload, rivals: &[Rival], folder: &Path, report: &mut Report) -> Result {
    let fastest = |does: &dyn Fn(&Rival) -> bool| {
        let rivals = rivals.iter().filter(|rival| does(rival));
        rivals.max_by(|a, b| a.rate.median.total_cmp(&b.rate.median)).ok_or("no such peer ran")
    };
    let (any, flat) = (fastest(&|_| true)?, fastest(&|rival| rival.export == Flat)?);
    let counting = fastest(&|rival| rival.simulator == Coverage)?;
    let tracing = fastest(&|rival| matches!(rival.simulator, Waveform { .. }))?;
    let [parquet, csv, saif, fst] = ["parquet", "csv", "saif", "fst"]
        .map(|end| folder.join(format!("run.{end}")).to_string_lossy().into_owned());
    let mut rate = |name: &str, limit: u64, options: &[&str]| -> Result<Spread> {
        let rate = work.rate("cycles", limit, options)?;
        report.figure(&format!("compiled.adiabat_{name}.cycles_per_second"), rate);
        for (kind, rival) in [("flat", flat), ("fastest", any)] {
            report.ratio(&format!("{name}.{kind}_verilator"), rate.over(rival.rate), None);
        }
        Ok(rate)
    };
    let plain = rate("long_run", LONG_RUN, &[])?;
    rate("long_run_1_thread", LONG_RUN, &["--threads", "1"])?;
    let traced = rate("long_run_parquet", LONG_RUN, &["--trace", &parquet])?;
    rate("long_run_parquet_no_loads", LONG_RUN, &["--trace", &parquet, "--no-loads"])?;
    let sequential = rate("gate_engine", SHORT_RUN, &["--engine", "gate"])?;
    let activity = rate("activity", LONG_RUN, &["--activity", &csv])?;
    let saif = rate("saif", LONG_RUN, &["--trace", &saif])?;
    let waveform = rate("waveform", SHORT_RUN, &["--trace", &fst])?;
    for (name, ours, rival, target) in [
        ("lanes", plain, any, 15.0),
        ("parquet", traced, any, 8.0),
        ("gate", sequential, any, 1.0),
        ("activity", activity, counting, 50.0),
        ("waveform", waveform, tracing, 1.0),
    ] {
        report.strongest(name, ours.over(rival.rate), target);
    }
    report.ratio("activity.plain_run", activity.over(plain), Some(0.2));
    report.ratio("saif.plain_run", saif.over(plain), Some(0.2));

    let first_cycle = first_cycle_seconds(work, folder)?;
    report.figure("compiled.adiabat_first_cycle.seconds", first_cycle);
    for (kind, rival) in [("flat", flat), ("fastest", any)] {
        let ratio = Spread::from(rival.build_seconds).over(first_cycle);
        report.ratio(&format!("first_cycle.{kind}_verilator_build"), ratio, None);
    }

    let default = work.rate("instructions", LONG_RUN, &[])?;
    let isa = work.rate("instructions", LONG_RUN, &["--engine", "isa"])?;
    report.figure("compiled.adiabat_isa_engine.instructions_per_second", isa);
    report.ratio("isa_engine.default_engine", isa.over(default), None);
    Ok(())
}

/// The whole process for one cycle of a machine with another adder. Nothing is cached.
fn first_cycle_seconds(work: &Workload, folder: &Path) -> Result<Spread> {
    let path = folder.join("changed.ron");
    let description = Machine::load("bob32")?.description().to_owned();
    let (fields, end) = description.rsplit_once(')').ok_or("a machine file ends in `)`")?;
    fs::write(&path, format!("{fields} adder: Cuccaro, ){end}"))?;
    Ok(work.time(1, &["--machine", &path.to_string_lossy()])?.0)
}

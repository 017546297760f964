//! The bob32 CPU in Adiabat and in each peer.

use std::fs;
use std::path::Path;

use adiabat::{Cpu, Machine};
use adiabat_isa::Architecture;
use rayon::prelude::*;

use crate::Result;
use crate::peer::Export::{Flat, WordWide};
use crate::peer::Simulator::{Coverage, Cxxrtl, Icarus, Verilator, Waveform};
use crate::peer::{Export, Peer, Prefix, Simulator};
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

/// A peer that holds the compiled program, and its speed on that.
struct Rival<'a> {
    peer: Peer<'a>,
    simulator: Simulator,
    export: Export,
    prefix: Prefix,
    rate: Spread,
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
    let mut rivals: Vec<Rival> = Vec::new();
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
            let prefix = peer.prefix(program)?;
            let [theirs, ratio] =
                Spread::by_turns(|| peer.rate(prefix), || mixed.rate("cycles", LONG_RUN, &[]))?;
            report.figure(&format!("mixed_04.{name}.cycles_per_second"), theirs);
            report.ratio(name, ratio.map(f64::recip), (name == "verilator").then_some(30.0));
        }
        if mixed_program.is_err() || !matches!(simulator, Cxxrtl | Icarus) {
            let prefix = peer.prefix(&program)?;
            let rate = Spread::measure(|| peer.rate(prefix))?;
            report.figure(&format!("compiled.{name}.cycles_per_second"), rate);
            rivals.push(Rival { peer, simulator, export, prefix, rate });
        }
    }
    if mixed_program.is_ok() {
        let ours = Spread::measure(|| mixed.rate("cycles", LONG_RUN, &[]))?;
        report.figure("mixed_04.adiabat.cycles_per_second", ours);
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
    // The name, the cycles and the options of each run, and its peer, its key and its target.
    type Run<'a> = (&'a str, u64, &'a [&'a str], &'a Rival<'a>, Option<(&'a str, f64)>);
    let runs: [Run; 8] = [
        ("long_run", LONG_RUN, &[], any, Some(("lanes", 15.0))),
        ("long_run_1_thread", LONG_RUN, &["--threads", "1"], any, None),
        ("long_run_parquet", LONG_RUN, &["--trace", &parquet], any, Some(("parquet", 8.0))),
        ("long_run_parquet_no_loads", LONG_RUN, &["--trace", &parquet, "--no-loads"], any, None),
        ("gate_engine", SHORT_RUN, &["--engine", "gate"], any, Some(("gate", 1.0))),
        ("activity", LONG_RUN / 2, &["--activity", &csv], counting, Some(("activity", 50.0))),
        ("saif", LONG_RUN / 2, &["--trace", &saif], counting, None),
        ("waveform", SHORT_RUN, &["--trace", &fst], tracing, Some(("waveform", 1.0))),
    ];
    let rate = |what: &str, limit: u64, options: &[&str]| work.rate(what, limit, options);
    for (name, limit, options, rival, key) in runs {
        let [ours, ratio] =
            Spread::by_turns(|| rate("cycles", limit, options), || rival.peer.rate(rival.prefix))?;
        report.figure(&format!("compiled.adiabat_{name}.cycles_per_second"), ours);
        report.ratio(&format!("{name}.fastest_verilator"), ratio, None);
        report.ratio(&format!("{name}.flat_verilator"), ours.over(flat.rate), None);
        key.into_iter().for_each(|(key, target)| report.strongest(key, ratio, target));
        if rival.simulator == Coverage {
            let plain = Spread::measure(|| rate("cycles", limit, &[]))?;
            report.ratio(&format!("{name}.plain_run"), ours.over(plain), Some(0.2));
        }
    }

    let first_cycle = first_cycle_seconds(work, folder)?;
    report.figure("compiled.adiabat_first_cycle.seconds", first_cycle);
    for (kind, rival) in [("flat", flat), ("fastest", any)] {
        let ratio = Spread::from(rival.peer.build_seconds).over(first_cycle);
        report.ratio(&format!("first_cycle.{kind}_verilator_build"), ratio, None);
    }

    let on = |engine: &str| rate("instructions", LONG_RUN, &["--engine", engine]);
    let [isa, ratio] = Spread::by_turns(|| on("isa"), || on("auto"))?;
    report.figure("compiled.adiabat_isa_engine.instructions_per_second", isa);
    report.ratio("isa_engine.default_engine", ratio, None);
    Ok(())
}

/// The whole process for one cycle of a machine with another adder. Nothing is cached.
fn first_cycle_seconds(work: &Workload, folder: &Path) -> Result<Spread> {
    let path = folder.join("changed.ron");
    let description = Machine::load("bob32")?.description().to_owned();
    let (fields, end) = description.rsplit_once(')').ok_or("a machine file ends in `)`")?;
    fs::write(&path, format!("{fields} adder: Cuccaro, ){end}"))?;
    Spread::measure(|| Ok(work.time(1, &["--machine", &path.to_string_lossy()])?.0))
}

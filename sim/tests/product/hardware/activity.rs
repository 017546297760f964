//! The count of every gate and of every net is that of the plain loop, on either engine.

use std::sync::Arc;

use adiabat::run::{MachineChoice, Part, Request, Run, RunResult, Watch};
use adiabat::{Engine, Processor, Step};

use super::random::{Generator, input};
use crate::common::Sandbox;

const MACHINES: [&str; 5] = ["bob32", "bob32-single", "bob32-lean", "cmos32", "bob16"];

/// A random program of 8-bit words, which uses every port that the machine has.
fn prepared(machine: &str, rounds: u8, change: impl FnOnce(&mut Request)) -> Run {
    let mut request = Request::new("random.pal");
    request.source = Some("NEG $1".to_owned());
    request.hardware.machine = Some(MachineChoice::Named(machine.into()));
    (request.hardware.word, request.counts_gates) = (Some(8), true);
    change(&mut request);
    let mut run = request.prepare().unwrap();
    run.loaded.program = Generator::new(run.cpu.architecture(), 4).orderly(rounds, true);
    run.input = input();
    run
}

fn on(run: &Run, engine: Engine) -> RunResult {
    let mut run = run.clone();
    run.request.engine = engine;
    run.execute(Watch::default()).unwrap()
}

#[track_caller]
fn assert_counts_of_the_plain_loop(run: &Run) {
    let gates = run.cpu.netlist().gates();
    let mut plain: Vec<_> = gates.iter().map(|gate| (0, vec![0; gate.targets().len()])).collect();
    let mut processor = Processor::new(&run.cpu, &run.loaded.program, input());
    while processor.cycle() < run.request.max_cycles {
        let mut seen = Vec::new();
        if processor.step_gate_by_gate(|gate, changed| seen.push((gate, changed))) != Step::Ran {
            break;
        }
        for (gate, changed) in seen {
            let (enabled, toggles) = &mut plain[gate];
            *enabled += 1;
            (0..).zip(toggles).for_each(|(bit, sum)| *sum += u64::from(changed >> bit & 1));
        }
    }
    for engine in [Engine::Gate, Engine::Lanes] {
        let activity = on(run, engine).activity.unwrap();
        assert_eq!(activity.gates().len(), gates.iter().filter(|it| !it.only_checks()).count());
        for work in activity.gates() {
            let counted = (work.enabled_cycles, work.toggles_by_target.clone());
            assert_eq!(counted, plain[work.gate], "gate {} on {engine:?}", work.gate);
        }
    }
}

#[test]
fn every_gate_has_the_counts_of_the_plain_loop() {
    for machine in MACHINES {
        let run = prepared(machine, 6, |_| {});
        assert!(on(&run, Engine::Lanes).outcome.cycles_on_lanes > 200, "{machine}");
        assert_counts_of_the_plain_loop(&run);
    }
}

#[test]
fn the_counts_hold_on_broken_hardware_too() {
    for machine in ["bob32", "cmos32"] {
        let healthy = prepared(machine, 3, |request| request.max_cycles = 150);
        let gates = healthy.cpu.netlist().gates();
        // Without the checks, an ancilla can carry a 1 into the next cycle.
        let gates: Vec<_> = gates.iter().filter(|gate| !gate.only_checks()).cloned().collect();
        for missing in (5..gates.len()).step_by(gates.len() / 20) {
            let (mut run, mut gates) = (healthy.clone(), gates.clone());
            gates.remove(missing);
            run.cpu = Arc::new(run.cpu.with_gates(gates).unwrap());
            run.header = adiabat::trace_header(&run.machine, &run.cpu, &run.loaded.program);
            assert_counts_of_the_plain_loop(&run);
        }
    }
}

#[test]
fn the_parts_add_up_to_their_units_in_every_technology() {
    let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-9 * b.abs();
    for (machine, technology) in [
        ("bob32", "high-density"),
        ("bob32", "high-density-clocked"),
        ("bob32-lean", "sky130"),
        ("cmos32", "high-density"),
        ("cmos32", "freepdk45"),
    ] {
        let run = prepared(machine, 3, |it| it.pricing.technology = Some(technology.into()));
        let result = on(&run, Engine::Auto);
        let (activity, whole) = (result.activity.unwrap(), result.energy.unwrap().energy);
        assert!(whole.landauer_bits > 0.0 && activity.gates().iter().all(|it| it.joules >= 0.0));
        for part in [Part::Subunit, Part::Gate, Part::Net] {
            let costs = activity.ranking(part);
            assert_eq!(costs.iter().map(|cost| cost.toggles).sum::<u64>(), whole.toggles);
            assert!(is_close(costs.iter().map(|it| it.landauer_bits).sum(), whole.landauer_bits));
            assert!(is_close(costs.iter().map(|it| it.total_joules).sum(), whole.total_joules));
        }
        let subunits = activity.ranking(Part::Subunit);
        for (unit, energy) in result.header.energy_by_unit(&result.outcome.totals.unwrap()) {
            let own = subunits.iter().filter(|cost| cost.name.split('.').next() == Some(unit));
            let joules: f64 = own.map(|cost| cost.total_joules).sum();
            assert!(is_close(joules, energy.total_joules), "{machine}, {technology}: {unit}");
        }
    }
}

#[test]
fn both_engines_write_the_same_saif_for_any_window() {
    let sandbox = Sandbox::new();
    let saif = |run: &Run, engine: Engine| {
        let on_lanes = on(run, engine).outcome.cycles_on_lanes;
        (sandbox.read("a.saif"), on_lanes)
    };
    for machine in MACHINES {
        // The first job of `lanes` ends at cycle 12,288.
        for window in [0..u64::MAX, 47..12_288, 12_288..12_290] {
            let mut run = prepared(machine, 1, |request| {
                request.hardware.word = Some(10);
                request.traces.paths = vec![sandbox.path("a.saif")];
                (request.traces.window, request.max_cycles) = (Some(window.clone()), 13_000);
            });
            run.loaded.program = Generator::new(run.cpu.architecture(), 4).endless();
            let ((gate, _), (lanes, on_lanes)) =
                (saif(&run, Engine::Gate), saif(&run, Engine::Lanes));
            assert!(on_lanes > 12_288, "{machine}: {on_lanes} cycles on lanes");
            assert!(gate == lanes, "{machine}, {window:?}");
        }
    }
}

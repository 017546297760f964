//! The speed of each machine beside bob32's, and what pricing a run by its transistors costs.

use adiabat::Machine;

use crate::Result;
use crate::report::Report;
use crate::spread::Spread;
use crate::workload::Workload;

/// Each machine, with the cycles of a run on `lanes` and on `gate` that takes about a second.
const RUNS: [(&str, [u64; 2]); 4] = [
    ("bob32", [50_000_000, 3_000_000]),
    ("bob32-single", [50_000_000, 3_000_000]),
    ("bob32-lean", [40_000_000, 2_000_000]),
    ("cmos32", [15_000_000, 200_000]),
];

pub fn measure(report: &mut Report) -> Result {
    let work = Workload::compiled();
    let gates = |machine: &str| -> Result<f64> {
        let cpu = Machine::load(machine)?.cpu()?;
        Ok(cpu.netlist().gates().iter().filter(|gate| !gate.only_checks()).count() as f64)
    };
    for (at, engine) in ["lanes", "gate"].into_iter().enumerate() {
        let rate = |(machine, cycles): (&str, [u64; 2]), more: &[&str]| {
            work.rate(
                "cycles",
                cycles[at],
                &[&["--machine", machine, "--engine", engine], more].concat(),
            )
        };
        for run @ (machine, _) in &RUNS[1..] {
            let [own, ratio] = Spread::by_turns(|| rate(*run, &[]), || rate(RUNS[0], &[]))?;
            report.figure(&format!("{machine}.{engine}.cycles_per_second"), own);
            let size = gates(machine)? / gates(RUNS[0].0)?;
            let name = format!("{machine}.{engine}.bob32_gate_for_gate");
            report.ratio(&name, ratio.map(|ratio| ratio * size), Some(0.5));
        }
        for run @ (machine, _) in [RUNS[0], RUNS[3]] {
            let (name, priced) = (format!("sky130.{machine}.{engine}"), ["--tech", "sky130"]);
            let [own, ratio] = Spread::by_turns(|| rate(run, &priced), || rate(run, &[]))?;
            report.figure(&format!("{name}.cycles_per_second"), own);
            report.ratio(&format!("{name}.lumped"), ratio, Some(0.5));
            let first_cycle = Spread::measure(|| Ok(1.0 / rate((machine, [1, 1]), &priced)?))?;
            report.figure(&format!("{name}.first_cycle.seconds"), first_cycle);
        }
    }
    Ok(())
}

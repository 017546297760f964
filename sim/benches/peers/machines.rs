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
    for (at, engine) in ["lanes", "gate"].into_iter().enumerate() {
        let mut first: Option<Spread> = None;
        for (machine, cycles) in RUNS {
            let plain = ["--machine", machine, "--engine", engine];
            let rate = work.rate("cycles", cycles[at], &plain)?;
            report.figure(&format!("{machine}.{engine}.cycles_per_second"), rate);
            let gates = Machine::load(machine)?
                .cpu()?
                .netlist()
                .gates()
                .iter()
                .filter(|gate| !gate.only_checks())
                .count() as f64;
            let gate_rate = rate.map(|rate| rate * gates);
            match first {
                Some(bob32) => report.ratio(
                    &format!("{machine}.{engine}.bob32_gate_for_gate"),
                    gate_rate.over(bob32),
                    Some(0.5),
                ),
                None => first = Some(gate_rate),
            }
            if matches!(machine, "bob32" | "cmos32") {
                let (name, priced) = (
                    format!("sky130.{machine}.{engine}"),
                    [&plain[..], &["--tech", "sky130"]].concat(),
                );
                let ratio = work.rate("cycles", cycles[at], &priced)?.over(rate);
                report.ratio(&format!("{name}.lumped"), ratio, Some(0.5));
                report.figure(&format!("{name}.first_cycle.seconds"), work.time(1, &priced)?.0);
            }
        }
    }
    Ok(())
}

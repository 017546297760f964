//! Time must grow in proportion to cycles, and memory not at all.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Result;
use crate::process::{ADIABAT, best_of};
use crate::report::Report;
use crate::workload::Workload;

pub fn measure(folder: &Path, report: &mut Report) -> Result {
    let (peak, trace) = (folder.join("peak"), folder.join("scaling.parquet"));
    for (name, traced) in [("untraced", false), ("parquet", true)] {
        for millions in [1, 10, 100] {
            let cycles: u64 = millions * 1_000_000;
            let mut command = Command::new("time");
            command.args(["--quiet", "--format", "%M", "--output"]).arg(&peak).arg(ADIABAT);
            command.args(Workload::compiled().arguments(cycles));
            if traced {
                command.arg("--trace").arg(&trace);
            }
            let (seconds, json) = best_of(&mut command, &[1])?;
            if serde_json::from_str::<serde_json::Value>(&json)?["cycles"] != cycles {
                return Err(format!("the program has fewer than {cycles} cycles").into());
            }
            let kibibytes: f64 = fs::read_to_string(&peak)?.trim().parse()?;
            let prefix = format!("scaling.{name}.{millions:03}_million_cycles");
            report.figure(&format!("{prefix}.seconds"), seconds);
            report.figure(&format!("{prefix}.peak_megabytes"), kibibytes * 1024.0 / 1e6);
        }
    }
    Ok(())
}

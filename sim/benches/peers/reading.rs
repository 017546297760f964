//! Time and memory must grow in proportion to the size of a file.

use std::fs;
use std::path::Path;

use adiabat_circuits::{Builder, Format, Netlist};

use crate::Result;
use crate::process::report_cost;
use crate::report::Report;

pub fn measure(folder: &Path, report: &mut Report) -> Result {
    for size in [100_000, 1_000_000] {
        let mut read = |file: &str, items: usize, text: String, command: [&str; 2]| {
            fs::write(folder.join(file), text)?;
            let name = format!("reading.{file}.{items:07}");
            report_cost(report, &name, folder, &[command[0], command[1], file], 0)
        };
        let (run, netlist) = (["run", "--engine=isa"], random_netlist(size)?);
        let labelled = (0..size).map(|at| format!("l{at}: ADDI $1 {at}\n"));
        read("labels.pal", size, labelled.collect(), run)?;
        let statements = "x += y\ny += x\n".repeat(size / 10);
        read(
            "statements.ja",
            size / 5,
            format!("procedure main()\nint x\nint y\n{statements}"),
            run,
        )?;
        for format in Format::ALL.into_iter().filter(|format| format.is_readable()) {
            let file = format!("gates.{}", format.extension());
            read(&file, size, format.write(&netlist)?, ["circuit", "stats"])?;
        }
    }
    Ok(())
}

fn random_netlist(gates: usize) -> Result<Netlist> {
    let (mut builder, mut random) = (Builder::new("random"), fastrand::Rng::with_seed(1));
    let thirds = ["a", "b", "c"].map(|name| builder.bus(name, gates / 1000));
    for gate in 0..gates {
        let [a, b, c] = [0, 1, 2].map(|pin| thirds[(gate + pin) % 3][random.usize(..gates / 1000)]);
        builder.flip(&[a.high(), b.is(random.bool())], c);
    }
    Ok(builder.finish()?)
}

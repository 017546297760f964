//! Building and running the other simulators.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use adiabat::Cpu;
use adiabat_circuits::Verilog;
use adiabat_circuits::packed::WordVerilog;
use adiabat_isa::Program;

use crate::Result;
use crate::harness::Harness;
use crate::process::{repeated, timed, tool, verilator_make_flags};

/// A peer runs a prefix of the program that takes about this long.
const SECONDS: f64 = 0.7;
/// The longest prefix, which the gate engine must also step through for the comparison.
const MOST_CYCLES: u64 = 5_000_000;

const ICARUS_DRIVER: &str = r#"module driver;
  reg clock = 0; reg [7:0] probe = 0; wire [31:0] value; integer cycles, probes;
  bench bench(clock, probe, value);
  initial if ($value$plusargs("cycles=%d", cycles) && $value$plusargs("probes=%d", probes)) begin
    repeat (cycles + 1) begin #1 clock = 1; #1 clock = 0; end
    repeat (probes) begin #1 $display("probe %0h", value); probe = probe + 1; end
  end
endmodule
"#;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Simulator {
    Verilator {
        threads: usize,
    },
    /// Verilator, counting the toggles of every net.
    Coverage,
    /// Verilator, writing an FST file with the help of so many more threads.
    Waveform {
        threads: usize,
    },
    Cxxrtl,
    Icarus,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Export {
    /// A wire for every gate.
    Flat,
    /// A statement for every run of gates, and an `if` for every block.
    WordWide,
}

/// The cycles that a peer is timed on, and the seconds that it needs for none.
#[derive(Clone, Copy)]
pub struct Prefix {
    cycles: u64,
    start_up: f64,
}

pub struct Peer<'a> {
    harness: Harness<'a>,
    folder: PathBuf,
    simulator: Simulator,
    pub build_seconds: f64,
}

impl<'a> Peer<'a> {
    /// Builds in `folder`. CXXRTL takes `program` in at this point; the others load it each run.
    pub fn build(
        folder: PathBuf,
        cpu: &'a Cpu,
        (simulator, export): (Simulator, Export),
        program: &Program,
        optimisation: &str,
    ) -> Result<Self> {
        let harness = Harness::new(cpu);
        let cycle = match export {
            Export::Flat => Verilog::new(cpu.netlist()).to_string(),
            Export::WordWide => WordVerilog::new(cpu.netlist()).to_string(),
        };
        fs::create_dir_all(&folder)?;
        fs::write(
            folder.join("bench.v"),
            harness.verilog(matches!(simulator, Simulator::Waveform { .. }))? + &cycle,
        )?;
        fs::write(folder.join("driver.cpp"), include_str!("driver.cpp"))?;
        fs::write(folder.join("driver.v"), ICARUS_DRIVER)?;
        harness.write_program(program, &folder)?;
        let build_seconds = compile(&folder, simulator, optimisation)?;
        Ok(Self { harness, folder, simulator, build_seconds })
    }

    /// Runs `cycles` cycles, and fails unless the state is then Adiabat's.
    pub fn check(&self, program: &Program, cycles: u64) -> Result {
        self.harness.write_program(program, &self.folder)?;
        self.compare(program, cycles, &timed(&mut self.command(cycles), &[0])?.1)
    }

    /// Finds a prefix of `program` to time, on a run that is checked. The peer then keeps the
    /// program.
    pub fn prefix(&self, program: &Program) -> Result<Prefix> {
        self.harness.write_program(program, &self.folder)?;
        let start_up = repeated(&mut self.command(0), &[0])?.0.median;
        let mut cycles: u64 = 100;
        while cycles < MOST_CYCLES {
            let seconds = timed(&mut self.command(cycles), &[0])?.0 - start_up;
            if seconds >= SECONDS.max(start_up) {
                break;
            }
            let growth = (1.2 * SECONDS / seconds.max(1e-3)).clamp(2.0, 30.0);
            cycles = MOST_CYCLES.min((cycles as f64 * growth) as u64);
        }
        self.check(program, cycles)?;
        Ok(Prefix { cycles, start_up })
    }

    /// Cycles a second in one run, without the time that it takes to start.
    pub fn rate(&self, Prefix { cycles, start_up }: Prefix) -> Result<f64> {
        Ok(cycles as f64 / (timed(&mut self.command(cycles), &[0])?.0 - start_up))
    }

    fn command(&self, cycles: u64) -> Command {
        let built = self.folder.join("simulate");
        let mut command = Command::new(&built);
        if self.simulator == Simulator::Icarus {
            command = Command::new("vvp");
            command.arg(built);
        }
        command.args([format!("+cycles={cycles}"), format!("+probes={}", self.harness.probes())]);
        command.current_dir(&self.folder);
        command
    }

    fn compare(&self, program: &Program, cycles: u64, output: &str) -> Result {
        let shown: Vec<&str> = output.lines().filter_map(|l| l.strip_prefix("probe ")).collect();
        let expected = self.harness.expected(program, cycles)?;
        let expected: Vec<String> = expected.iter().map(|value| format!("{value:x}")).collect();
        if shown == expected {
            return self.check_files(cycles);
        }
        let peer = self.folder.display();
        Err(format!("{peer} differs after {cycles} cycles:\n{shown:?}\nnot\n{expected:?}").into())
    }

    /// A peer that left its file out would seem too fast.
    fn check_files(&self, cycles: u64) -> Result {
        let is_there = match self.simulator {
            Simulator::Coverage => {
                let points = fs::read_to_string(self.folder.join("coverage.dat"))?;
                points.lines().filter(|line| !line.ends_with(" 0")).count() > 1000
            }
            Simulator::Waveform { .. } => {
                let waveform = wellen::simple::read(self.folder.join("waveform.fst"))?;
                let signals = waveform.hierarchy().all_vars().count();
                (40..50).contains(&signals) && waveform.time_table().last() == Some(&cycles)
            }
            _ => true,
        };
        if is_there {
            Ok(())
        } else {
            Err(format!("{} wrote the wrong file", self.folder.display()).into())
        }
    }
}

fn compile(folder: &Path, simulator: Simulator, optimisation: &str) -> Result<f64> {
    let verilator = |options: &str| {
        let line = format!(
            "verilator --cc --exe --build -j 0 -O3 {options} --x-assign fast --x-initial fast \
             --noassert -Wno-fatal -Wno-lint -Wno-style --top-module bench {} \
             -CFLAGS -march=native -o ../simulate bench.v driver.cpp",
            verilator_make_flags(optimisation)
        );
        tool(folder, &line)
    };
    match simulator {
        Simulator::Verilator { threads } => verilator(&format!("--threads {threads}")),
        Simulator::Coverage => verilator("--coverage-toggle"),
        Simulator::Waveform { threads: 0 } => verilator("--trace-fst"),
        Simulator::Waveform { threads } => {
            verilator(&format!("--trace-fst --trace-threads {threads}"))
        }
        Simulator::Cxxrtl => {
            let script = "read_verilog bench.v; hierarchy -top bench; proc; flatten; opt; \
                          write_cxxrtl -O6 -g0 bench.cpp";
            fs::write(folder.join("bench.ys"), script)?;
            let data = timed(Command::new("yosys-config").arg("--datdir"), &[0])?.1;
            // An optimising g++ takes many minutes over the one function that CXXRTL writes.
            let flags =
                format!("{optimisation} -march=native -DCXXRTL -DNDEBUG -I{}/include", data.trim());
            Ok(tool(folder, "yosys -q bench.ys")?
                + tool(folder, &format!("clang++ {flags} -o simulate driver.cpp"))?)
        }
        Simulator::Icarus => tool(folder, "iverilog -g2005 -o simulate bench.v driver.v"),
    }
}

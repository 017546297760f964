//! The command line. A subcommand is one module with an `Args` that has a `run`, and one line in
//! each of the three lists below.

mod asm;
mod circuit;
mod compile;
mod completions;
mod cost;
mod debug;
mod disasm;
mod energy;
mod examples;
mod invert;
mod paper;
mod run;
mod sweep;
mod tech;
mod test;
mod trace;

mod energy_summary;
mod failure;
mod interrupt;
mod numbers;
mod options;
mod output;
mod print;
mod render;
mod table;
mod trace_options;

use std::io::Write;
use std::process::ExitCode;

pub use failure::{Failure, unless_closed};
pub use output::protect_inputs;

/// What a command returns: `ExitCode::FAILURE` if a program faulted or a check failed, and an
/// error, which `?` makes of any other, if the input was bad.
type Result<T = ExitCode> = std::result::Result<T, Failure>;

/// A cycle-level, gate-level simulator of an adiabatic reversible CPU.
#[derive(clap::Parser)]
#[command(name = "adiabat", version, after_help = "Example:\n  adiabat run primes")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Say what is going on, on standard error; repeat for more (or set RUST_LOG)
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    pub verbose: u8,
}

#[derive(clap::Subcommand)]
pub enum Command {
    Run(run::Args),
    Examples(examples::Args),
    Sweep(sweep::Args),
    Paper(paper::Args),
    Debug(debug::Args),
    Trace(trace::Args),
    Energy(energy::Args),
    Tech(tech::Args),
    Circuit(circuit::Args),
    Test(test::Args),
    Compile(compile::Args),
    Invert(invert::Args),
    Cost(cost::Args),
    Asm(asm::Args),
    Disasm(disasm::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, out: &mut dyn Write) -> Result {
        match self {
            Self::Run(args) => args.run(out),
            Self::Examples(args) => args.run(out),
            Self::Sweep(args) => args.run(out),
            Self::Paper(args) => args.run(out),
            Self::Debug(args) => args.run(out),
            Self::Trace(args) => args.run(out),
            Self::Energy(args) => args.run(out),
            Self::Tech(args) => args.run(out),
            Self::Test(args) => args.run(out),
            Self::Circuit(args) => args.run(out),
            Self::Compile(args) => args.run(out),
            Self::Invert(args) => args.run(out),
            Self::Cost(args) => args.run(out),
            Self::Asm(args) => args.run(out),
            Self::Disasm(args) => args.run(out),
            Self::Completions(args) => args.run(out),
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    fn assert_has_example(command: &clap::Command, path: &str) {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        assert!(help.contains(path), "the help of `{path}` shows no example");
        for inner in command.get_subcommands() {
            assert_has_example(inner, &format!("{path} {}", inner.get_name()));
        }
    }

    #[test]
    fn every_command_has_help_with_an_example() {
        super::Cli::command().debug_assert();
        assert_has_example(&super::Cli::command(), "adiabat");
    }
}

//! The `adiabat` command: the only code that prints and exits.

// `println!` panics on a closed pipe; commands write to the stream that they are given.
#![deny(clippy::print_stdout)]

mod cli;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};
use tracing_subscriber::EnvFilter;

fn main() -> ExitCode {
    let arguments = cli::Cli::command().get_matches();
    let cli = cli::Cli::from_arg_matches(&arguments).unwrap_or_else(|error| error.exit());
    start_logging(cli.verbose);
    adiabat_traces::silence_contained_panics();
    let mut out = io::stdout();
    let result = cli::protect_inputs(&arguments)
        .and_then(|()| cli.command.run(&mut out))
        .and_then(|code| Ok(cli::unless_closed(out.flush()).map(|()| code)?));
    result.unwrap_or_else(cli::Failure::report)
}

fn start_logging(verbose: u8) {
    let filter = match verbose {
        0 => EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("warn")),
        1 => EnvFilter::new("warn,adiabat=info"),
        2 => EnvFilter::new("warn,adiabat=debug"),
        _ => EnvFilter::new("trace"),
    };
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_ansi(io::stderr().is_terminal())
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .log_internal_errors(false)
        .init();
}

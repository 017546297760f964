//! `adiabat completions`.

use std::io::Write;
use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Result};

/// Print the script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(adiabat completions bash)")]
pub struct Args {
    /// The shell
    shell: Shell,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result {
        // The generator panics if a write fails, so it gets a buffer.
        let mut script: Vec<u8> = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "adiabat", &mut script);
        out.write_all(&script)?;
        Ok(ExitCode::SUCCESS)
    }
}

//! `adiabat compile`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use adiabat::InputError;
use adiabat_programs::janus;

use super::Result;
use super::options::{ProgramArgs, is_same_file, write_or_print};

/// Compile a Janus program to assembly, annotated with its source lines
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adiabat compile sort.ja --set n=8 -o sort.pal")]
pub struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT.pal")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result {
        let (file, (machine, loaded)) = (&self.program.file, self.program.load()?);
        let refuse = |message| Err(InputError::in_file(file.display(), message).into());
        let Some(layout) = &loaded.layout else {
            return refuse("this is not a Janus program; `adiabat disasm` prints any other");
        };
        if self.output.as_deref().is_some_and(|output| is_same_file(output, file)) {
            return refuse(
                "the assembly would replace its own source; choose another name with -o",
            );
        }
        let text = janus::listing(&loaded.program, layout, machine.architecture());
        write_or_print(self.output.as_deref(), &text, out)?;
        Ok(ExitCode::SUCCESS)
    }
}

//! `adiabat examples`.

use std::io::Write;
use std::process::ExitCode;

use adiabat::{InputError, Machine};
use adiabat_programs::Example;

use super::Result;

/// List the built-in programs and machines, or print one to start your own from
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  adiabat examples\n  adiabat examples bob32 > mine.ron")]
pub struct Args {
    /// The program or machine to print
    name: Option<String>,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result {
        match self.name {
            Some(name) => out.write_all(source_of(&name)?.as_bytes())?,
            None => list(out)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn source_of(name: &str) -> Result<&'static str> {
    let machine = || Machine::built_in().find(|&(known, _)| known == name).map(|(_, text)| text);
    let source = Example::named(name).map(|example| example.source).or_else(machine);
    let message = format!("there is no example `{name}`; `adiabat examples` lists them");
    Ok(source.ok_or_else(|| InputError::new(message))?)
}

fn list(out: &mut dyn Write) -> Result<()> {
    let width = Example::all().map(|example| example.file.len()).max().unwrap_or(0);
    writeln!(out, "Programs, for `adiabat run NAME`; the extension may be left out:")?;
    for example in Example::all() {
        writeln!(out, "  {:width$}  {}", example.file, example.summary())?;
    }
    writeln!(out, "\nMachines, for `--machine NAME`:")?;
    for (name, text) in Machine::built_in() {
        let summary = text.lines().next().unwrap_or_default().trim_start_matches(['/', ' ']);
        writeln!(out, "  {name:width$}  {summary}")?;
    }
    Ok(())
}

//! Options that several commands share.

use std::io::Write;
use std::path::{Path, PathBuf};

use adiabat::{LoadOptions, Loaded, Machine, ProgramSource, text};

use super::{Result, render};

/// The choice of a machine.
#[derive(clap::Args)]
pub struct MachineArgs {
    /// bob32, bob16 or a machine file
    #[arg(short, long, value_name = "NAME|FILE.ron")]
    pub machine: Option<PathBuf>,
    /// Use another word size, from 8 to 64 bits
    #[arg(short, long, value_name = "BITS")]
    pub word: Option<u32>,
}

impl MachineArgs {
    /// The chosen machine, or else the built-in one called `default`.
    pub fn load(&self, default: &str) -> Result<Machine> {
        let machine = Machine::load(self.machine.as_deref().unwrap_or(Path::new(default)))?;
        Ok(match self.word {
            Some(bits) => machine.with_word(bits)?,
            None => machine,
        })
    }
}

/// The choice of a program, its initial values and its machine.
#[derive(clap::Args)]
pub struct ProgramArgs {
    /// Assembly (.bob, .pal, .pisa), a Bob image (.bin), Janus (.ja, .janus, .j) or an example
    pub file: PathBuf,
    #[command(flatten)]
    pub machine: MachineArgs,
    /// Give a Janus variable, or the DATA at a label, its initial value
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_setting)]
    pub set: Vec<(String, String)>,
}

impl ProgramArgs {
    /// Loads the machine and the program, and shows the program's warnings.
    pub fn load(&self) -> Result<(Machine, Loaded)> {
        self.load_with_default(None)
    }

    /// The same, with a default machine other than the program's own.
    pub fn load_with_default(&self, default: Option<&str>) -> Result<(Machine, Loaded)> {
        let source = ProgramSource::find(&self.file)?;
        let machine = self.machine.load(default.unwrap_or(source.default_machine()))?;
        let mut options = LoadOptions::default();
        options.settings.clone_from(&self.set);
        let loaded = source.load(machine.architecture(), &options)?;
        loaded.warnings.iter().for_each(render::warning);
        Ok((machine, loaded))
    }
}

fn parse_setting(setting: &str) -> std::result::Result<(String, String), &'static str> {
    let (name, value) = setting.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

/// Writes to the file that `-o` named, or else to standard output.
pub fn write_or_print(path: Option<&Path>, content: &str, out: &mut dyn Write) -> Result<()> {
    match path {
        Some(path) => text::write(path, content)?,
        None => out.write_all(content.as_bytes())?,
    }
    Ok(())
}

//! Running and timing other processes.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use crate::Result;
use crate::report::Report;
use crate::spread::Spread;

/// The command under test.
pub const ADIABAT: &str = env!("CARGO_BIN_EXE_adiabat");
/// Each timing is the median of this many, for Adiabat and its peers alike.
pub const REPEATS: usize = 5;

/// A file of the outside test cases, which lie beside the checkout.
pub fn shared(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(name)
}

/// Runs `command` to its end, and gives its wall time in seconds and its standard output.
pub fn timed(command: &mut Command, allowed_codes: &[i32]) -> Result<(f64, String)> {
    let start = Instant::now();
    let output =
        command.output().map_err(|error| format!("{:?}: {error}", command.get_program()))?;
    let seconds = start.elapsed().as_secs_f64();
    let stdout = String::from_utf8(output.stdout)?;
    if !output.status.code().is_some_and(|code| allowed_codes.contains(&code)) {
        let stderr = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} failed:\n{stdout}{stderr}").into());
    }
    Ok((seconds, stdout))
}

/// As [`timed`], for several runs.
pub fn repeated(command: &mut Command, allowed_codes: &[i32]) -> Result<(Spread, String)> {
    let runs: Result<Vec<_>> = (0..REPEATS).map(|_| timed(command, allowed_codes)).collect();
    let (seconds, mut outputs): (Vec<f64>, Vec<String>) = runs?.into_iter().unzip();
    Ok((Spread::of(seconds), outputs.swap_remove(0)))
}

/// Runs a tool in `folder`, with arguments separated by blanks, and gives its wall time.
pub fn tool(folder: &Path, line: &str) -> Result<f64> {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or_default());
    Ok(timed(command.args(words).current_dir(folder), &[0])?.0)
}

/// Optimises the model so, and Verilator's own library, which writes the waveforms.
pub fn verilator_make_flags(optimisation: &str) -> String {
    format!("-MAKEFLAGS OPT_FAST={optimisation} -MAKEFLAGS OPT_GLOBAL={optimisation}")
}

/// Reports the seconds and the peak memory of `adiabat` in `folder`, and gives its output.
pub fn report_cost(
    report: &mut Report,
    name: &str,
    folder: &Path,
    arguments: &[impl AsRef<OsStr>],
    code: i32,
) -> Result<String> {
    let mut command = Command::new("time");
    command.args(["--quiet", "--format", "%M", "--output", "peak", ADIABAT]);
    let (seconds, output) = repeated(command.args(arguments).current_dir(folder), &[code])?;
    let kibibytes: f64 = fs::read_to_string(folder.join("peak"))?.trim().parse()?;
    report.figure(&format!("{name}.seconds"), seconds);
    report.figure(&format!("{name}.peak_megabytes"), kibibytes * 1024.0 / 1e6);
    Ok(output)
}

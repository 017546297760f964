//! Signs of life from a long run, and the way to stop it.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use adiabat_traces::{Batch, Sink, TraceError};
use indicatif::{HumanCount, ProgressBar};

/// A run that ends sooner shows nothing.
const QUIET_ON_A_TERMINAL: Duration = Duration::from_millis(500);
/// A log file gets a line this often.
const LOG_INTERVAL: Duration = Duration::from_secs(5);
/// What shells report for a process that Ctrl-C ended.
const KILLED_BY_CTRL_C: i32 = 130;

/// The flag that the first Ctrl-C sets. A second one ends the process at once.
pub fn interrupt_flag() -> &'static AtomicBool {
    static INTERRUPTED: AtomicBool = AtomicBool::new(false);
    let handler = || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(KILLED_BY_CTRL_C);
        }
    };
    if let Err(error) = ctrlc::set_handler(handler) {
        tracing::warn!(%error, "Ctrl-C will end the run without a summary");
    }
    &INTERRUPTED
}

/// Shows the cycles so far on standard error.
pub struct Progress {
    started: Instant,
    next_report: Duration,
    spinner: Option<ProgressBar>,
}

impl Progress {
    pub fn start() -> Self {
        let spinner = io::stderr().is_terminal().then(ProgressBar::new_spinner);
        let next_report = if spinner.is_some() { QUIET_ON_A_TERMINAL } else { LOG_INTERVAL };
        Self { started: Instant::now(), next_report, spinner }
    }
}

impl Sink for Progress {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        let (elapsed, cycles) = (self.started.elapsed(), batch.cycles().end);
        if elapsed < self.next_report {
            return Ok(());
        }
        let rate = cycles as f64 / elapsed.as_secs_f64() / 1e6;
        let message = format!("{} cycles so far, {rate:.1} million a second", HumanCount(cycles));
        match &self.spinner {
            Some(spinner) => {
                spinner.set_message(message);
                spinner.tick();
            }
            None => {
                self.next_report = elapsed + LOG_INTERVAL;
                // A closed standard error is no reason to stop the run.
                let _ = writeln!(io::stderr(), "{message}");
            }
        }
        Ok(())
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.spinner.iter().for_each(ProgressBar::finish_and_clear);
    }
}

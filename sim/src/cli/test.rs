//! `adiabat test`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use adiabat::suite::{CaseResult, Report, Standing, Suite, Tester};
use adiabat::{InputError, text};
use adiabat_circuits::FaultModel;

use super::numbers::percent;
use super::options::Timeout;
use super::output::{OutputPath, expect_extension};
use super::print::plain;
use super::table::Table;
use super::{Result, render, unless_closed};

/// Run regression suites of netlists and programs
#[derive(clap::Args)]
#[command(after_help = r#"A suite is a .ron file such as:
  Suite(version: 1, cases: [
    Circuit(name: "sum", netlist: "cuccaro:8", vectors: [("a=2 b=3", "b=5")], clean: true),
  ])

Examples:
  adiabat test . --junit results.xml
  adiabat test . --faults --min-caught 95"#)]
pub struct Args {
    /// Suite files, or folders to search for them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Run only the cases whose names contain this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Record the golden files that are missing or differ
    #[arg(long)]
    bless: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "OUT.xml")]
    junit: Option<OutputPath>,
    /// Put single faults into each netlist, and list those that no case catches
    #[arg(long, value_name = "CLASS", num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    faults: Option<Faults>,
    /// Fail if the cases of a netlist catch less than this share of a class of faults
    #[arg(long, value_name = "PERCENT", requires = "faults", value_parser = percent)]
    min_caught: Option<f64>,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Faults {
    All,
    MissingGate,
    StuckLine,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result {
        self.junit.iter().try_for_each(|path| expect_extension(path, "JUnit output", &["xml"]))?;
        let mut suites: Vec<Suite> = Vec::new();
        for path in &self.paths {
            suites.extend(Suite::find(path)?);
        }
        let mut tester = Tester::default();
        (tester.bless, tester.filter) = (self.bless, self.filter.unwrap_or_default());
        (tester.prover, tester.min_caught) =
            (self.timeout.prover(), self.min_caught.unwrap_or(0.0));
        tester.faults = match self.faults {
            None => Vec::new(),
            Some(Faults::All) => vec![FaultModel::MissingGate, FaultModel::StuckLine],
            Some(Faults::MissingGate) => vec![FaultModel::MissingGate],
            Some(Faults::StuckLine) => vec![FaultModel::StuckLine],
        };
        let mut written: io::Result<()> = Ok(());
        let report = tester.run(&suites, &mut |case| {
            if written.is_ok() {
                written = write_case(case, out);
            }
        });
        if report.cases.is_empty() {
            return Err(
                InputError::new(format!("no case's name contains `{}`", tester.filter)).into()
            );
        }
        if let Some(path) = &self.junit {
            text::write(path, report.junit()?)?;
        }
        let is_broken = |case: &CaseResult| matches!(case.standing, Standing::Broken(_));
        let code = if report.cases.iter().any(is_broken) { 2 } else { u8::from(!report.passed()) };
        unless_closed(written.and_then(|()| write_summary(&report, out)))?;
        Ok(ExitCode::from(code))
    }
}

fn write_case(case: &CaseResult, out: &mut dyn Write) -> io::Result<()> {
    let title = plain(&format!("{}: {}", case.suite, case.name));
    case.warnings.iter().for_each(render::warning);
    match &case.standing {
        Standing::Blessed(file) => writeln!(out, "blessed  {title} ({file})"),
        Standing::Failed(diagnostic) => {
            writeln!(out, "FAILED   {title}")?;
            diagnostic.to_string().lines().try_for_each(|line| writeln!(out, "    {}", plain(line)))
        }
        Standing::Broken(error) => {
            writeln!(out, "ERROR    {title}")?;
            error.diagnostics.iter().for_each(render::error);
            Ok(())
        }
        _ => writeln!(out, "ok       {title}"),
    }
}

fn write_summary(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut table = Table::new(2, &["netlist", "fault", "tried", "caught", "share", ""]);
    for coverage in &report.coverage {
        if !coverage.missed.is_empty() {
            writeln!(out, "\nNot caught, {}:", coverage.model.name())?;
            coverage.missed.iter().try_for_each(|fault| writeln!(out, "  {}", plain(fault)))?;
        }
        table.row([
            coverage.circuit.clone(),
            coverage.model.name().to_owned(),
            coverage.faults.to_string(),
            (coverage.faults - coverage.missed.len()).to_string(),
            // Rounded down, so that 100% means all.
            format!("{:.1}%", (coverage.percent() * 10.0).floor() / 10.0),
            coverage.shortfall().map(|cause| format!("FAILED: {cause}")).unwrap_or_default(),
        ]);
    }
    if !report.coverage.is_empty() {
        writeln!(out)?;
        table.write(out)?;
    }
    let passed = report.cases.iter().filter(|case| case.passed()).count();
    let short = report.coverage.iter().filter(|coverage| !coverage.passed()).count();
    writeln!(out, "\n{passed} passed, {} failed", report.cases.len() - passed + short)
}

//! `adiabat circuit eval` and `adiabat circuit table`.

use std::collections::HashSet;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use adiabat::{Circuit, InputError, text};
use adiabat_circuits::{Direction, Line, Lines, Netlist, Notation, Undefined};

use super::CircuitArgs;
use crate::cli::print::plain;
use crate::cli::{Result, render};

/// Give a circuit's output for each input
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adiabat circuit eval takahashi:3 101110 'a=5 b=3'")]
pub struct EvalArgs {
    #[command(flatten)]
    circuit: CircuitArgs,
    /// A bit for each line in declared order (or each free line), or values as in 'a=5 b=3'
    #[arg(value_name = "INPUT", required_unless_present = "from")]
    inputs: Vec<String>,
    /// Take further inputs from a file, one to a line
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
}

impl EvalArgs {
    pub fn run(self, out: &mut dyn Write) -> Result {
        let circuit = self.circuit.load()?;
        let (netlist, notation) = (circuit.netlist(), Notation::new(circuit.netlist()));
        let (mut inputs, mut by_name): (Vec<Lines>, Vec<bool>) = Default::default();
        let mut add = |given: &str| {
            notation.input(given).map(|input| {
                inputs.push(input);
                by_name.push(given.contains('='));
            })
        };
        for (given, number) in self.inputs.iter().zip(1..) {
            let refuse = |cause: String| InputError::new(format!("input {number}: {cause}"));
            if given.trim().is_empty() {
                return Err(refuse("it is empty".to_owned()).into());
            }
            add(given).map_err(|error| refuse(error.to_string()))?;
        }
        if let Some(file) = self.from.map(text::read).transpose()? {
            let mut lines = crate::circuit::written_vectors(&file).peekable();
            if lines.peek().is_none() {
                return Err(
                    InputError::in_file(file.name(), "there is no vector in this file").into()
                );
            }
            for (given, number) in lines {
                add(given).map_err(|error| file.error(number, None, error))?;
            }
        }
        warn_of_broken_constants(netlist, &inputs);

        let mut out = BufWriter::new(out);
        for (at, output) in netlist.outputs(&inputs).into_iter().enumerate() {
            match output {
                Ok(output) if by_name[at] => {
                    writeln!(out, "{}", notation.describe_output(&output))?
                }
                Ok(output) => writeln!(out, "{output}")?,
                Err(undefined) => {
                    out.flush()?;
                    return Ok(complain(&circuit, &format!("input {}", at + 1), undefined));
                }
            }
        }
        out.flush()?;
        Ok(ExitCode::SUCCESS)
    }
}

fn warn_of_broken_constants(netlist: &Netlist, inputs: &[Lines]) {
    let broken = inputs.iter().zip(1..).find_map(|(input, number)| {
        let mut lines = netlist.lines().iter().zip(input.iter());
        lines.find(|(info, bit)| info.constant == Some(!bit)).map(|(info, bit)| (number, info, bit))
    });
    if let Some((number, info, bit)) = broken {
        let message =
            format!("input {number} sets the constant `{}` to {}", info.name, u8::from(bit));
        render::warning(&adiabat::Diagnostic::new(message));
    }
}

fn complain(circuit: &Circuit, input: &str, undefined: Undefined) -> ExitCode {
    let mut diagnostic = circuit.explain(undefined);
    diagnostic.message = format!("{input} has no output: {}", diagnostic.message);
    render::error(&diagnostic);
    ExitCode::FAILURE
}

/// Print the truth table, with the constants held
#[derive(clap::Args)]
#[command(alias = "truth-table", after_help = "Example:\n  adiabat circuit table cuccaro:2")]
pub struct TableArgs {
    #[command(flatten)]
    circuit: CircuitArgs,
    /// Show only the free inputs and the wanted outputs
    #[arg(long)]
    function: bool,
    /// Vary only the lines that are `?` in this input, as in 'add=1 a=0b??? b=5'
    #[arg(long, value_name = "INPUT")]
    over: Option<String>,
}

impl TableArgs {
    pub fn run(self, out: &mut dyn Write) -> Result {
        let circuit = self.circuit.load()?;
        let held =
            self.over.map(|over| Notation::new(circuit.netlist()).held(&over)).transpose()?;
        let netlist = held.as_ref().unwrap_or(circuit.netlist());
        let Some(rows) = netlist.truth_table() else {
            let (free, most) = (netlist.free_inputs().len(), Netlist::MAX_TABLE_INPUTS);
            let message = format!(
                "{free} free inputs are more than the {most} of the largest table; hold some with --over"
            );
            return Err(InputError::in_file(circuit.name(), message).into());
        };
        let (inputs, outputs): (Vec<Line>, Vec<Line>) = match self.function {
            true => (netlist.operands(), netlist.results()),
            false => (netlist.all_lines().collect(), netlist.all_lines().collect()),
        };
        if outputs.is_empty() {
            let message = "every output is marked as garbage, so the function has none to show";
            return Err(InputError::in_file(circuit.name(), message).into());
        }
        // A line that leaves in a bus of its own has nothing to do with the name that it came in by.
        let leaving = netlist.buses().iter().filter(|bus| bus.direction == Direction::Out);
        let leaving: HashSet<Line> = leaving.flat_map(|bus| bus.lines.iter().copied()).collect();
        let names = |lines: &[Line], labelled: &HashSet<Line>| {
            let name = |line: &Line| match labelled.contains(line) {
                true => plain(netlist.output_label(*line)),
                false => plain(&netlist.lines()[line.index()].name),
            };
            lines.iter().map(name).collect::<Vec<_>>().join(" ")
        };
        let bits = |values: &Lines, lines: &[Line]| {
            lines.iter().map(|&line| values.get(line)).collect::<Lines>()
        };

        let (mut out, mut first_undefined) = (BufWriter::new(out), None);
        writeln!(out, "# {} -> {}", names(&inputs, &HashSet::new()), names(&outputs, &leaving))?;
        for (input, output) in rows {
            match output {
                Ok(output) => {
                    writeln!(out, "{} {}", bits(&input, &inputs), bits(&output, &outputs))?
                }
                Err(undefined) => {
                    writeln!(out, "{} {}", bits(&input, &inputs), "?".repeat(outputs.len()))?;
                    first_undefined.get_or_insert((input, undefined));
                }
            }
        }
        out.flush()?;
        Ok(first_undefined.map_or(ExitCode::SUCCESS, |(input, undefined)| {
            complain(&circuit, &format!("input {}", bits(&input, &inputs)), undefined)
        }))
    }
}

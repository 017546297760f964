//! `adiabat circuit convert` and `adiabat circuit inverse`.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use adiabat::{Circuit, Diagnostic, InputError, text};
use adiabat_circuits::packed::WordVerilog;
use adiabat_circuits::{Format, NetlistError, Verilog};

use super::CircuitArgs;
use crate::circuit::format_of;
use crate::cli::output::{OutputPath, write_or_print};
use crate::cli::{Result, render};

/// Write a circuit in the format of another extension
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adiabat circuit convert cuccaro:8 adder.real")]
pub struct ConvertArgs {
    #[command(flatten)]
    circuit: CircuitArgs,
    /// A .real, .tfc, .ron, .v, .blif, .qasm, .qc or .svg file
    output: OutputPath,
    /// Make Verilog that evaluates 64 vectors at once
    #[arg(long)]
    wide: bool,
    /// Make the Verilog that simulates fastest, with a statement for each run of gates on a bus
    #[arg(long, conflicts_with_all = ["wide", "function"])]
    word_wide: bool,
    /// Give Verilog or BLIF ports for the wanted outputs alone, as ABC needs to compare functions
    #[arg(long, conflicts_with = "wide")]
    function: bool,
}

impl ConvertArgs {
    pub fn run(self) -> Result {
        let format = adiabat::Circuit::format_to_write(&self.output)?;
        let circuit = self.circuit.load()?;
        let netlist = circuit.netlist();
        let content = match format {
            Some(Format::Verilog) if self.wide => Verilog::wide(netlist).to_string(),
            Some(Format::Verilog) if self.word_wide && netlist.has_v_gates() => {
                return Err(InputError::in_file(
                    circuit.name(),
                    "word-wide Verilog has no V gates",
                )
                .into());
            }
            Some(Format::Verilog) if self.word_wide => WordVerilog::new(netlist).to_string(),
            _ if self.wide || self.word_wide => {
                let option = if self.wide { "--wide" } else { "--word-wide" };
                return Err(InputError::new(format!("{option} is for Verilog (.v) only")).into());
            }
            Some(Format::Verilog) if self.function => function(&circuit)?.to_string(),
            Some(Format::Blif) if self.function => function(&circuit)?.blif(),
            _ if self.function => {
                return Err(InputError::new("--function is for Verilog (.v) and BLIF only").into());
            }
            _ => return Ok(circuit.write(&self.output).map(|()| ExitCode::SUCCESS)?),
        };
        text::write(&self.output, content)?;
        Ok(ExitCode::SUCCESS)
    }
}

fn function(circuit: &Circuit) -> Result<Verilog> {
    let module = Verilog::of_function(circuit.netlist());
    if module.outputs().is_empty() {
        let message = "every output is marked as garbage, so the function has none to write";
        return Err(InputError::in_file(circuit.name(), message).into());
    }
    Ok(module)
}

/// Write the circuit that takes a reversible circuit's outputs back to its inputs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  adiabat circuit inverse takahashi:8 subtractor.real")]
pub struct InverseArgs {
    #[command(flatten)]
    circuit: CircuitArgs,
    /// The file to write, in the format of its extension [default: print in FILE's format]
    output: Option<OutputPath>,
    /// The same as OUTPUT
    #[arg(short = 'o', long = "output", value_name = "OUTPUT", conflicts_with = "output")]
    named_output: Option<OutputPath>,
}

impl InverseArgs {
    pub fn run(self, out: &mut dyn Write) -> Result {
        let format_of = |path: &Path| format_of(path, "a circuit to write", |_| true);
        let output = self.output.or(self.named_output);
        let format = match &output {
            Some(path) => format_of(path)?,
            None => format_of(&self.circuit.file).unwrap_or(Format::Ron),
        };
        let circuit = self.circuit.load()?;
        let inverse = circuit.netlist().without_erasure().and_then(|netlist| netlist.mirrored());
        let inverse = inverse.map_err(|error| match error {
            NetlistError::Irreversible(gate) => {
                let cause = format!(
                    "{} loses information, so there is no inverse",
                    circuit.describe_gate(gate)
                );
                circuit.at_gate(gate, cause).into()
            }
            other => InputError::new(other),
        })?;
        if circuit.netlist().landauer_bits() > 0.0 {
            let message = "some gates erase when their controls hold, so the inverse is right only for inputs that enable none of them";
            render::warning(&Diagnostic::in_file(circuit.name(), message));
        }
        write_or_print(output.as_deref(), &format.write(&inverse)?, out)?;
        Ok(ExitCode::SUCCESS)
    }
}

//! One clock cycle: the units, connected in the order in which they act.
//!
//! Before these gates the program store XORs the word at the tail's PC into the Write slot.
//! After them it XORs the word at the head's PC into the Fetch slot, and memory, input and
//! output act on the latches of Execute.

use adiabat_circuits::generators::negator;
use adiabat_circuits::{Builder, Netlist, NetlistError};
use adiabat_isa::Architecture;

use super::control::Signal;
use super::sequencer::Arithmetic;
use super::wires::{Stage, Wires};
use super::{Units, decoder, eraser, execute, operands, sequencer};

pub(super) fn build(
    machine: &Architecture,
    units: &Units,
) -> Result<(Netlist, Wires), NetlistError> {
    let mut builder = Builder::new("cpu");
    let wires = Wires::declare(&mut builder, machine);
    let decoder = decoder::decoder(machine)?;

    builder.unit("unfetch.slot", |builder| builder.end_false(&wires.write.word));
    builder.unit("latches", |builder| advance(builder, &wires));
    builder.unit("decode.read", |builder| {
        decode(builder, &decoder, &wires.read);
        builder.flip(&wires.execute.first_of_two(), wires.read.second().line);
        builder
            .flip(&[wires.read.present(), wires.head.backward.high()], wires.read.backward().line);
    });
    builder.unit("forward", |builder| operands::forward(builder, &wires));
    for (unit, stage) in [("registers.write", &wires.write), ("registers.read", &wires.read)] {
        builder.unit(unit, |x| operands::exchange(x, &wires, stage, &units.register_file));
    }
    execute_and_steer(&mut builder, &wires, units)?;
    let undecoder = decoder.inverse()?;
    builder.unit("decode.write", |builder| {
        // A second fetch is the only kind of slot that no second fetch follows.
        builder.flip(&[wires.write.twice(), !wires.execute.second()], wires.write.second().line);
        decode(builder, &undecoder, &wires.write);
        builder.end_false(&wires.write.control);
    });
    Ok((builder.finish()?, wires))
}

/// Moves every slot on by one stage. The emptied one comes round to Fetch.
fn advance(builder: &mut Builder, wires: &Wires) {
    for (later, earlier) in [(&wires.write, &wires.execute), (&wires.execute, &wires.read)] {
        builder.swap_all(&[], &later.word, &earlier.word);
        builder.swap_all(&[], &later.control, &earlier.control);
    }
    builder.swap_all(&[], &wires.read.word, &wires.fetched);
    for (operand, transit) in wires.operands.iter().zip(&wires.transit) {
        builder.swap_all(&[], operand, transit);
    }
}

fn decode(builder: &mut Builder, decoder: &Netlist, stage: &Stage) {
    builder.instantiate("", decoder, &[("word", &stage.word), ("control", &stage.control)]);
}

/// The condition is tested before the ALU and undone after it, so that the ALU and the two
/// sequencers work side by side. A branch leaves the ALU idle, so the operands are the same.
fn execute_and_steer(
    builder: &mut Builder,
    wires: &Wires,
    units: &Units,
) -> Result<(), NetlistError> {
    let (a, stage) = (&wires.operands[0], &wires.execute);
    let parts = Arithmetic { adder: &units.sequencer_adder, negator: negator(a.len())? };
    let (taken, new_br) = (builder.ancilla("taken"), builder.ancillas("new_br", a.len()));
    let swaps_br = stage.on(Signal::SwapBr);

    let tested = builder.record(|builder| {
        builder.unit("execute.condition", |builder| execute::test_condition(builder, wires, taken));
    });
    builder.unit("execute", |builder| {
        if let Some(swaps) = swaps_br {
            builder.swap_all(&[swaps, !stage.second()], a, &wires.head.br);
            builder.xor(&[swaps, stage.second()], &wires.head.br, &new_br);
        }
        execute::compute(builder, wires, &units.alu);
    });
    eraser::erase(builder, wires)?;
    builder.unit("fetch", |builder| sequencer::head(builder, wires, taken, &parts));
    builder.unit("unfetch", |builder| sequencer::tail(builder, wires, taken, &new_br, &parts));
    builder.undo(tested);
    builder.unit("execute", |builder| {
        if let Some(swaps) = swaps_br {
            builder.xor(&[swaps, stage.second()], a, &new_br);
        }
        builder.end_false(&new_br);
        builder.end_false(&[taken]);
    });
    Ok(())
}

//! How register values reach Execute and return: always by swapping, never by copying.

use adiabat_circuits::{Builder, Line, Netlist};

use super::control::Signal;
use super::wires::{LATCHES, Stage, Wires, all_zero};

/// Exchanges the transit latches with the registers that `stage` names.
///
/// For Write this puts values back. For Read it takes them out and leaves zeros; a register that
/// Execute still holds yields only zeros, and [`forward`] makes up for that a cycle later.
pub(super) fn exchange(builder: &mut Builder, wires: &Wires, stage: &Stage, port: &Netlist) {
    let names: Vec<String> = (0..wires.registers.len()).map(|at| format!("r{at}")).collect();
    for (operand, latch) in wires.transit.iter().enumerate() {
        let Some(holds) = stage.on(Signal::Holds(operand)) else { continue };
        let address = stage.register(operand);
        let address = &address[..port.bus("address").map_or(0, <[Line]>::len).min(address.len())];
        let registers = names.iter().zip(&wires.registers).map(|(name, r)| (&**name, &r[..]));
        let ports: Vec<(&str, &[Line])> =
            registers.chain([("address", address), ("data", latch)]).collect();
        builder.when(holds, |builder| builder.instantiate(LATCHES[operand], port, &ports));
    }
}

/// Swaps the latches of Write and Execute wherever both name the same register.
///
/// The comparison reads only the instruction words, which are still there to undo it.
pub(super) fn forward(builder: &mut Builder, wires: &Wires) {
    let same = builder.ancilla("same");
    for (to, needed) in wires.operands.iter().enumerate() {
        for (from, held) in wires.transit.iter().enumerate() {
            let enables =
                (wires.execute.on(Signal::Holds(to)), wires.write.on(Signal::Holds(from)));
            let (Some(needs), Some(has)) = enables else { continue };
            let (wanted, offered) = (wires.execute.register(to), wires.write.register(from));
            builder.when(needs, |builder| {
                builder.when(has, |builder| {
                    let compared = builder.record(|builder| {
                        builder.xor(&[], offered, wanted);
                        builder.flip(&all_zero(&[], wanted), same);
                    });
                    builder.swap_all(&[same.high()], held, needed);
                    builder.undo(compared);
                });
            });
        }
    }
    builder.end_false(&[same]);
}

//! One exchange port of a register file.

use super::decoder::decode;
use super::{address_width, require};
use crate::{Builder, Line, Netlist, NetlistError};

/// Exchanges `data` with register `address` of `r0`, `r1`, …; the address must be below `count`.
///
/// Taking a value out leaves zeros, and the same gates put it back, so nothing is copied or
/// overwritten. It takes count·(width + 3) gates and `count` ancillas.
pub fn register_file(width: usize, count: usize) -> Result<Netlist, NetlistError> {
    require("register file", width, 1..=64)?;
    require("register file", count, 2..=256)?;
    let mut builder = Builder::new("register file");
    let address = builder.bus("address", address_width(count));
    let data = builder.bus("data", width);
    let registers: Vec<Vec<Line>> =
        (0..count).map(|at| builder.bus(&format!("r{at}"), width)).collect();
    builder.borrow("select", count, |builder, select| {
        let decoded = builder.record(|builder| decode(builder, &address, select));
        for (selected, register) in select.iter().zip(&registers) {
            builder.swap_all(&[selected.high()], register, &data);
        }
        builder.undo(decoded);
    });
    builder.finish()
}

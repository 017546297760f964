//! Two's-complement negation in place.

use super::require;
use crate::{Builder, Netlist, NetlistError};

/// `data = -data`, in 4·(width − 1) gates and width − 1 ancillas.
///
/// Negation inverts every bit above the lowest 1. That leaves the lowest 1 where it was, so the
/// gates that found it can be undone afterwards.
pub fn negator(width: usize) -> Result<Netlist, NetlistError> {
    require("negator", width, 2..=64)?;
    let mut builder = Builder::new("negator");
    let data = builder.bus("data", width);
    builder.borrow("zero_so_far", width - 1, |builder, zero_so_far| {
        let scan = builder.record(|builder| {
            builder.flip(&[data[0].low()], zero_so_far[0]);
            for bit in 1..width - 1 {
                builder.flip(&[zero_so_far[bit - 1].high(), data[bit].low()], zero_so_far[bit]);
            }
        });
        for (zero, &line) in zero_so_far.iter().zip(&data[1..]) {
            builder.flip(&[zero.low()], line);
        }
        builder.undo(scan);
    });
    builder.finish()
}

//! Shifts, XORed into a target because a shift alone loses bits.

use super::decoder::{decode, spread_upward};
use super::require;
use super::rotator::{reverse, rotate_left};
use crate::{Builder, Netlist, NetlistError};

/// `target ^= source << count`, or `>>` when `right` is set, with the count modulo the width.
///
/// When `signed` is set the vacated bits take the source's sign. The source is rotated, copied
/// through a mask and rotated back, with width + 1 ancillas.
pub fn shifter(width: usize) -> Result<Netlist, NetlistError> {
    require("shifter", width, 2..=64)?;
    let mut builder = Builder::new("shifter");
    let [target, source, count] = ["target", "source", "count"].map(|bus| builder.bus(bus, width));
    let (right, signed) = (builder.line("right"), builder.line("signed"));
    let (kept, fill) = (builder.ancillas("kept", width), builder.ancilla("fill"));
    let aligned = builder.record(|builder| {
        builder.flip(&[signed.high(), source[width - 1].high()], fill);
        reverse(builder, right.high(), &source);
        reverse(builder, right.high(), &target);
        rotate_left(builder, &source, &count);
        if width.is_power_of_two() {
            decode(builder, &count, &kept);
        } else {
            // Rotating a single 1 takes the count modulo the width without a divider.
            builder.flip(&[], kept[0]);
            rotate_left(builder, &kept, &count);
        }
        spread_upward(builder, &kept);
    });
    for bit in 0..width {
        builder.flip(&[kept[bit].high(), source[bit].high()], target[bit]);
    }
    for bit in 0..width {
        builder.flip(&[fill.high(), kept[bit].low()], target[bit]);
    }
    builder.undo(aligned);
    builder.end_false(&kept);
    builder.end_false(&[fill]);
    builder.finish()
}

//! Rotation in place.

use super::require;
use crate::{Builder, Control, Line, Netlist, NetlistError};

/// Rotates `data` left, or right when `right` is set, by `count` modulo the width.
///
/// Each bit of the count turns the word by its weight, in fewer than `width` Fredkin gates of
/// depth 2. At a width that is a power of two, only the low bits have any weight.
pub fn rotator(width: usize) -> Result<Netlist, NetlistError> {
    require("rotator", width, 2..=64)?;
    let mut builder = Builder::new("rotator");
    let (data, count) = (builder.bus("data", width), builder.bus("count", width));
    let right = builder.line("right");
    builder.conjugate(
        |builder| reverse(builder, right.high(), &data),
        |builder| rotate_left(builder, &data, &count),
    );
    builder.finish()
}

pub(super) fn rotate_left(builder: &mut Builder, data: &[Line], count: &[Line]) {
    for (bit, line) in count.iter().enumerate() {
        let weight = (1u64 << bit) % data.len() as u64;
        rotate_left_by(builder, line.high(), data, weight as usize);
    }
}

pub(super) fn rotate_left_by(builder: &mut Builder, enable: Control, data: &[Line], by: usize) {
    if by > 0 {
        for part in [data, &data[..by], &data[by..]] {
            reverse(builder, enable, part);
        }
    }
}

pub(super) fn reverse(builder: &mut Builder, enable: Control, data: &[Line]) {
    for (&low, &high) in data[..data.len() / 2].iter().zip(data.iter().rev()) {
        builder.swap(&[enable], low, high);
    }
}

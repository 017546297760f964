//! The order of inputs and outputs, as comments in the formats that have no place for it.

use std::fmt;

use super::draft::Draft;
use super::source::{ReadError, quote};
use crate::{Direction, Line, Netlist};

const KEYS: [(Direction, &str); 2] =
    [(Direction::In, "input order:"), (Direction::Out, "output order:")];

/// A comment for each side whose order is not that of the lines.
pub(super) fn write(
    netlist: &Netlist,
    comment: &str,
    names: &[String],
    out: &mut impl fmt::Write,
) -> fmt::Result {
    for (side, key) in KEYS {
        if let Some(lines) = netlist.own_order(side) {
            let names: String = lines.iter().flat_map(|line| [" ", &names[line.index()]]).collect();
            writeln!(out, "{comment} adiabat {key}{names}")?;
        }
    }
    Ok(())
}

/// Takes the order from those comments, once the lines are declared.
pub(super) fn read(draft: &mut Draft, comment: &str) -> Result<(), ReadError> {
    let ours = draft.source.lines().filter_map(|line| {
        line.trim_start().strip_prefix(comment)?.trim_start().strip_prefix("adiabat ")
    });
    for line in ours {
        for (side, key) in KEYS {
            if let Some(names) = line.strip_prefix(key) {
                set(draft, side, line, &names.split_whitespace().collect::<Vec<_>>())?;
            }
        }
    }
    Ok(())
}

/// Sets the order of one side from a list at `at`, which must name each of its lines once.
pub(super) fn set(
    draft: &mut Draft,
    side: Direction,
    at: &str,
    names: &[&str],
) -> Result<(), ReadError> {
    let order = draft.distinct_lines(names)?;
    let netlist = &draft.netlist;
    let belongs = |line: &Line| match side {
        Direction::In => netlist.lines[line.index()].constant.is_none(),
        _ => !netlist.lines[line.index()].garbage,
    };
    if !order.iter().all(belongs) || netlist.all_lines().filter(belongs).count() != order.len() {
        let kind = if side == Direction::In { "constant" } else { "garbage" };
        let first = quote(names.first().unwrap_or(&""));
        return draft.refuse(
            at,
            format!("the order from {first} on must list exactly the lines that are not {kind}"),
        );
    }
    match side {
        Direction::In if order.is_sorted() => {}
        Direction::In => draft.netlist.annotations.input_order = order,
        _ => draft.netlist.annotations.result_order = order,
    }
    Ok(())
}

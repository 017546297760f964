//! The pipeline as a staircase of text.

use crate::quantity::{decimal, si};
use crate::{Batch, Header, Prices, Slot, SourceMap, Stage, Totals};

const LETTERS: [&str; 5] = ["F", "R", "X", "W", "U"];
const CYCLES_PER_MARK: u64 = 5;

/// A line for each instruction in the pipeline during `batch`, and a column for each cycle.
///
/// Each cycle's figures stand beside the instruction that it executes. About twenty cycles fit a
/// terminal.
#[doc(hidden)]
pub fn pipeline_diagram(header: &Header, batch: &Batch) -> String {
    let (source, prices) = (&header.source, Prices::new(header));
    let instruction = |slot: Slot| source.instruction(slot.address()?);
    let texts = batch.fetched.iter().filter_map(|&slot| instruction(slot)).map(|at| at.text.len());
    let text_width = texts.fold("instruction".len(), usize::max);
    let stairs_width = 2 * batch.len();
    let line = |[pc, line, text, stairs, cycle, toggles, bits, energy, notes]: [&str; 9]| {
        let text = text.replace(char::is_control, " ");
        let line = format!(
            "{pc:>5} {line:>5}  {text:text_width$}  {stairs:stairs_width$} {cycle:>9} {toggles:>7} \
             {bits:>6} {energy:>9}  {notes}"
        );
        format!("{}\n", line.trim_end())
    };

    let mut diagram =
        line(["pc", "line", "instruction", "", "cycle", "toggles", "bits", "energy", ""]);
    for (entry, &slot) in batch.fetched.iter().enumerate() {
        let row_of = |stage: usize| (entry + stage).checked_sub(Batch::HISTORY);
        let executes = row_of(Stage::Execute as usize).filter(|&row| row < batch.len());
        if slot == Slot::EMPTY && executes.is_none() {
            continue;
        }
        let cell = |(row, cycle): (usize, u64)| {
            let stage = (0..LETTERS.len()).find(|&stage| row_of(stage) == Some(row));
            match stage.filter(|_| slot != Slot::EMPTY) {
                Some(stage) => LETTERS[stage],
                None if cycle % CYCLES_PER_MARK == 0 => ".",
                None => " ",
            }
        };
        let stairs = batch.cycles().enumerate().map(cell).collect::<Vec<_>>().join(" ");
        let [cycle, toggles, bits, energy] = executes.map_or_else(Default::default, |row| {
            let mut totals = Totals::default();
            totals.add_rows(batch, row..row + 1);
            let (cycle, energy) = (batch.first_cycle + row as u64, prices.energy(&totals));
            let (bits, joules) = (decimal(energy.landauer_bits), si(energy.total_joules, "J"));
            [cycle.to_string(), energy.toggles.to_string(), bits, joules]
        });
        let pc = slot.address().map(|address| address.to_string()).unwrap_or_default();
        let number = instruction(slot).map(|at| at.line.to_string()).unwrap_or_default();
        let text = instruction(slot).map_or("-", |at| &at.text);
        let ahead = entry.checked_sub(1).map_or(Slot::EMPTY, |ahead| batch.fetched[ahead]);
        let notes = slot_notes(source, slot, ahead);
        diagram += &line([&pc, &number, text, &stairs, &cycle, &toggles, &bits, &energy, &notes]);
    }
    diagram
}

/// Whether `slot` stalls, runs backward, or takes operands from the slot `ahead` of it.
#[doc(hidden)]
pub fn slot_notes(source: &SourceMap, slot: Slot, ahead: Slot) -> String {
    let registers = |slot: Slot| {
        let instruction = slot.address().and_then(|address| source.instruction(address));
        instruction.map_or(&[][..], |instruction| &instruction.registers)
    };
    let mut forwarded = registers(slot).to_vec();
    forwarded.retain(|register| registers(ahead).contains(register));
    forwarded.sort_unstable();
    forwarded.dedup();
    let forwarded: Vec<String> = forwarded.iter().map(|register| format!("${register}")).collect();
    let notes = [
        slot.is_second_fetch().then(|| "stall".to_owned()),
        slot.is_backward().then(|| "backward".to_owned()),
        (!forwarded.is_empty()).then(|| format!("forwarded {}", forwarded.join(" "))),
    ];
    notes.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

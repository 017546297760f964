//! Circuits in the usual notation of lines and dots, or as blocks, in SVG and in text.

mod block_layout;
mod block_picture;
mod blocks;
mod svg;
mod text;

pub use blocks::{BlockDiagram, BlockDiagramError};

use crate::{Action, Gate, Line, Netlist};

/// The most places, lines times columns, in a drawing that is text or folded.
const MAX_PLACES: usize = 1 << 22;

/// Gates laid out in columns. Gates whose spans of lines do not overlap share a column.
///
/// ```
/// use adiabat_circuits::{Adder, Drawing};
///
/// let half_adder = Adder::Takahashi.with_carry_out(1)?;
/// assert!(Drawing::new(&half_adder).text(80)?.starts_with("    a ─●──●─ a"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Drawing<'a> {
    netlist: &'a Netlist,
    /// The lines that are drawn, from the top.
    rows: Vec<Line>,
    columns: Vec<Vec<Figure<'a>>>,
    is_whole: bool,
}

/// A drawing would be too large to be of use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a drawing of {0} lines and {1} columns passes the limit of {MAX_PLACES} places")]
pub struct DrawingTooLarge(usize, usize);

/// One gate: its marks from the top down, each with its row.
struct Figure<'a> {
    gate: &'a Gate,
    marks: Vec<(usize, Mark)>,
}

enum Mark {
    Control(bool),
    Flip,
    Cross,
    Box(String),
}

impl<'a> Drawing<'a> {
    /// The whole netlist.
    pub fn new(netlist: &'a Netlist) -> Self {
        Self::of(netlist, netlist.gates().iter().collect(), netlist.all_lines().collect(), true)
    }

    /// The gates whose positions pass `is_drawn`, on the lines that they touch.
    pub fn part(netlist: &'a Netlist, is_drawn: impl Fn(usize) -> bool) -> Self {
        let gates = netlist.gates().iter().enumerate().filter(|&(at, _)| is_drawn(at));
        let gates: Vec<&Gate> = gates.map(|(_, gate)| gate).collect();
        let mut rows: Vec<Line> = gates.iter().flat_map(|gate| gate.lines()).collect();
        rows.sort_unstable();
        rows.dedup();
        Self::of(netlist, gates, rows, false)
    }

    /// An SVG image, folded into bands of about `width` pixels if that is given.
    pub fn svg(&self, width: Option<usize>) -> Result<String, DrawingTooLarge> {
        if width.is_some() {
            self.check_size()?;
        }
        Ok(std::fmt::from_fn(|out| svg::draw(self, width.unwrap_or(usize::MAX), out)).to_string())
    }

    /// Text, folded into bands of at most `width` characters.
    pub fn text(&self, width: usize) -> Result<String, DrawingTooLarge> {
        self.check_size().map(|()| text::draw(self, width))
    }

    fn of(netlist: &'a Netlist, gates: Vec<&'a Gate>, rows: Vec<Line>, is_whole: bool) -> Self {
        let mut columns: Vec<Vec<Figure>> = Vec::new();
        // For each top row of a stretch of rows, the first column that is free in that stretch.
        let mut free_from = std::collections::BTreeMap::from([(0, 0)]);
        for gate in gates {
            let figure = Figure::new(gate, &rows);
            let (top, bottom) = figure.span();
            let at_row = |row: usize| free_from.range(..=row).next_back().map_or(0, |(_, &c)| c);
            let (first, below) = (at_row(top), at_row(bottom + 1));
            let covered = free_from.extract_if(top..=bottom, |_, _| true);
            let column = covered.fold(first, |column, (_, free)| column.max(free));
            free_from.extend([(top, column + 1), (bottom + 1, below)]);
            columns.resize_with(columns.len().max(column + 1), Vec::new);
            columns[column].push(figure);
        }
        Self { netlist, rows, columns, is_whole }
    }

    fn check_size(&self) -> Result<(), DrawingTooLarge> {
        let (rows, columns) = (self.rows.len(), self.columns.len());
        if rows * columns > MAX_PLACES { Err(DrawingTooLarge(rows, columns)) } else { Ok(()) }
    }

    /// What stands left and right of each row in the first, last or another band.
    fn labels(&self, is_first: bool, is_last: bool) -> Vec<[String; 2]> {
        let label = |&line: &Line| {
            let (info, netlist) = (&self.netlist.lines()[line.index()], self.netlist);
            let left = match info.constant {
                _ if !is_first || !self.is_whole => info.name.clone(),
                Some(constant) => format!("{} = {}", info.name, u8::from(constant)),
                None => netlist.input_label(line).to_owned(),
            };
            let right = match info.garbage {
                _ if !is_last || !self.is_whole => String::new(),
                true => format!("{} (garbage)", netlist.output_label(line)),
                false => netlist.output_label(line).to_owned(),
            };
            [left, right].map(|label| label.replace(char::is_control, " "))
        };
        self.rows.iter().map(label).collect()
    }

    /// Splits the columns into bands whose `widths` add up to at most `room`.
    fn bands(widths: &[usize], room: usize) -> Vec<std::ops::Range<usize>> {
        let (mut bands, mut start, mut used) = (Vec::new(), 0, 0);
        for (at, &width) in widths.iter().enumerate() {
            if at > start && used + width > room {
                bands.push(std::mem::replace(&mut start, at)..at);
                used = 0;
            }
            used += width;
        }
        bands.push(start..widths.len());
        bands
    }
}

impl<'a> Figure<'a> {
    fn new(gate: &'a Gate, rows: &[Line]) -> Self {
        let target = |pin: usize| match &gate.action {
            Action::Flip(_) => Mark::Flip,
            Action::Swap(_) => Mark::Cross,
            Action::Table(_, lines) if lines.len() > 1 => {
                Mark::Box(format!("{} {}", gate.name(), pin + 1))
            }
            _ => Mark::Box(gate.name().to_owned()),
        };
        let controls = gate.controls.iter().map(|control| Mark::Control(control.positive));
        let marks = controls.chain((0..gate.targets().len()).map(target));
        let row = |line: Line| rows.partition_point(|&other| other < line);
        let mut marks: Vec<(usize, Mark)> = gate.lines().map(row).zip(marks).collect();
        marks.sort_by_key(|&(row, _)| row);
        Self { gate, marks }
    }

    fn span(&self) -> (usize, usize) {
        (self.marks[0].0, self.marks[self.marks.len() - 1].0)
    }
}

/// The most characters in a box of this column.
fn widest_box(column: &[Figure]) -> usize {
    let marks = column.iter().flat_map(|figure| &figure.marks);
    let width = |(_, mark): &(usize, Mark)| {
        if let Mark::Box(text) = mark { text.chars().count() } else { 0 }
    };
    marks.map(width).max().unwrap_or(0)
}

/// The most characters in a label on the left, and on the right.
fn widest_labels(labels: &[[String; 2]]) -> [usize; 2] {
    [0, 1].map(|side| labels.iter().map(|pair| pair[side].chars().count()).max().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::real;

    fn sample() -> Netlist {
        real(
            "a b c d; .outputs a g x<y d; .constants ---1; .garbage -1--",
            "t3 a -b d; t1 a; f2 c d; v a b",
        )
    }

    #[test]
    fn text_shows_every_kind_of_mark() {
        let expected = [
            "    a ─●──⊕───●── a",
            "       │      │",
            "    b ─○─────[V]─ g (garbage)",
            "       │",
            "    c ─┼──×────── x<y",
            "       │  │",
            "d = 1 ─⊕──×────── d\n",
        ];
        assert_eq!(Drawing::new(&sample()).text(80).unwrap(), expected.join("\n"));
    }

    #[test]
    fn a_long_drawing_folds_and_a_part_drops_idle_lines() {
        let netlist = real("a b", &"t2 a b;".repeat(50));
        let text = Drawing::new(&netlist).text(40).unwrap();
        assert!(text.lines().all(|line| line.chars().count() <= 40));
        assert_eq!(text.matches('⊕').count(), 50);
        assert_eq!(Drawing::part(&sample(), |at| at == 1).text(80).unwrap(), "a ─⊕─\n");
    }

    #[test]
    fn svg_has_each_mark_and_escapes_labels() {
        let svg = Drawing::new(&sample()).svg(None).unwrap();
        let count = |mark: &str| svg.matches(&format!("href=\"#{mark}\"")).count();
        assert_eq!(["dot", "ring", "flip", "cross"].map(count), [2, 1, 2, 2]);
        assert!(svg.contains(">x&lt;y<") && svg.contains(">V<"));
    }
}

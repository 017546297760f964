//! Test vectors as people write them: a string of bits, or values for buses and lines.

use std::collections::HashMap;

use crate::formats::quote;

use crate::{Direction, Line, Lines, Netlist};

/// Why a text is not a vector of some netlist.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct VectorError(String);

/// Reads and writes the vectors of one netlist.
///
/// A vector is a bit for each line, in declared order, or values by name, as in `a=5 b=-1 c=0x1f`.
///
/// ```
/// use adiabat_circuits::{Adder, Notation};
///
/// let adder = Adder::Takahashi.netlist(8)?;
/// let notation = Notation::new(&adder);
/// let output = adder.output(&notation.input("a=200 b=100")?)?;
/// assert_eq!(notation.describe_output(&output), "a=200 b=44");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Notation<'a> {
    netlist: &'a Netlist,
    inputs: Side,
    outputs: Side,
    ended: Vec<bool>,
}

struct Side {
    direction: Direction,
    by_name: HashMap<String, Vec<Line>>,
    /// Buses and single lines that hold each line once.
    groups: Vec<(String, Vec<Line>)>,
}

/// An input, and what each line should hold afterwards, where that matters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vector {
    /// Every line as it enters.
    pub input: Lines,
    /// Every line as it should leave.
    pub expected: Vec<Option<bool>>,
}

impl<'a> Notation<'a> {
    /// The notation of `netlist`.
    pub fn new(netlist: &'a Netlist) -> Self {
        let [inputs, outputs] =
            [Direction::In, Direction::Out].map(|side| Side::new(netlist, side));
        Self { netlist, inputs, outputs, ended: netlist.ended_lines() }
    }

    /// An input. Bits may be given for the [operands](Netlist::operands) alone, and a line that
    /// is not named is 0 or its constant.
    pub fn input(&self, text: &str) -> Result<Lines, VectorError> {
        let pattern = self.pattern(text)?;
        let lines: Option<Lines> = pattern.into_iter().collect();
        lines
            .ok_or_else(|| VectorError("an input needs a value for every line, not `?`".to_owned()))
    }

    /// `count` inputs in which each `?` of `text`, or every free line for `*`, is random.
    pub fn random_inputs(
        &self,
        text: &str,
        count: usize,
        seed: u64,
    ) -> Result<Vec<Lines>, VectorError> {
        let pattern = match text.trim() {
            "*" => self.netlist.lines().iter().map(|info| info.constant).collect(),
            _ => self.pattern(text)?,
        };
        let mut random = fastrand::Rng::with_seed(seed);
        let mut draw = || pattern.iter().map(|bit| bit.unwrap_or_else(|| random.bool())).collect();
        Ok((0..count).map(|_| draw()).collect())
    }

    /// The netlist with every line that is not `?` in this input held as a constant.
    pub fn held(&self, text: &str) -> Result<Netlist, VectorError> {
        let pattern = self.pattern(text)?;
        Ok(self.netlist.redeclared(|lines, _| {
            lines.iter_mut().zip(pattern).for_each(|(info, value)| info.constant = value);
        }))
    }

    /// A test vector. In the output `?` is any value, and a line that is not named must be
    /// unchanged, unless it is garbage.
    pub fn vector(&self, input: &str, output: &str) -> Result<Vector, VectorError> {
        let input = self.input(input)?;
        let mut expected = self.unchanged(&input);
        self.assign(&self.outputs, output, self.netlist.results(), &mut expected)?;
        Ok(Vector { input, expected })
    }

    /// An input by name, without the constants that are as declared.
    pub fn describe_input(&self, input: &Lines) -> String {
        let is_set =
            |line: Line| self.netlist.lines()[line.index()].constant != Some(input.get(line));
        self.inputs.describe(|line| Some(input.get(line)), is_set)
    }

    /// An output by name, without garbage and the ancillas that are 0.
    pub fn describe_output(&self, output: &Lines) -> String {
        let is_shown = |line: Line| {
            !self.netlist.lines()[line.index()].garbage
                && (!self.ended[line.index()] || output.get(line))
        };
        self.outputs.describe(|line| Some(output.get(line)), is_shown)
    }

    /// The values of the output buses and lines that hold any of `lines`.
    pub fn describe_lines(&self, value: impl Fn(Line) -> Option<bool>, lines: &[Line]) -> String {
        let mut is_shown = vec![false; self.ended.len()];
        lines.iter().for_each(|line| is_shown[line.index()] = true);
        self.outputs.describe(value, |line| is_shown[line.index()])
    }

    /// The shortest texts from which [`Notation::vector`] makes this input and output.
    pub fn describe_vector(&self, input: &Lines, output: &Lines) -> [String; 2] {
        let (plain, unchanged) = (Lines::new(self.netlist), self.unchanged(input));
        let differs = |line: Line| unchanged[line.index()] == Some(!output.get(line));
        [
            self.inputs
                .describe(|line| Some(input.get(line)), |line| input.get(line) != plain.get(line)),
            self.outputs.describe(|line| Some(output.get(line)), differs),
        ]
    }

    fn unchanged(&self, input: &Lines) -> Vec<Option<bool>> {
        let lines = self.netlist.lines().iter().zip(input.iter()).zip(&self.ended);
        let after = lines.map(|((info, bit), &ended)| {
            (!info.garbage).then_some(bit && !(ended && info.constant.is_some()))
        });
        after.collect()
    }

    fn pattern(&self, text: &str) -> Result<Vec<Option<bool>>, VectorError> {
        let mut pattern: Vec<Option<bool>> = Lines::new(self.netlist).iter().map(Some).collect();
        self.assign(&self.inputs, text, self.netlist.operands(), &mut pattern)?;
        Ok(pattern)
    }

    /// Applies `text` to `values`. A string of bits covers all lines, or those of `fewer`.
    fn assign(
        &self,
        side: &Side,
        text: &str,
        fewer: Vec<Line>,
        values: &mut [Option<bool>],
    ) -> Result<(), VectorError> {
        let refuse = |cause: String| Err(VectorError(cause));
        if text.contains('=') {
            for word in text.split(is_blank).filter(|word| !word.is_empty()) {
                let Some((name, value)) = word
                    .rsplit_once('=')
                    .filter(|(name, value)| !name.is_empty() && !value.is_empty())
                else {
                    return refuse(format!("{} is not NAME=VALUE", quote(word)));
                };
                let numbered = || self.netlist.port(name, side.direction);
                let Some(lines) = side.by_name.get(name).cloned().or_else(numbered) else {
                    return refuse(format!("no bus or line is called {}", quote(name)));
                };
                let Some(bits) = number(value, lines.len()) else {
                    return refuse(format!(
                        "{} is not a number of {} bits",
                        quote(value),
                        lines.len()
                    ));
                };
                lines.iter().zip(bits).for_each(|(line, bit)| values[line.index()] = bit);
            }
            return Ok(());
        }
        let bits: Vec<char> = text.chars().filter(|&c| !is_blank(c) && c != '_').collect();
        if let Some(stray) = bits.iter().find(|bit| !"01?".contains(**bit)) {
            return refuse(format!("{} is not a bit", quote(&stray.to_string())));
        }
        let (all, some) = (values.len(), fewer.len());
        let lines = match bits.len() {
            given if given == all => self.netlist.all_lines().collect(),
            given if given == some || given == 0 => fewer,
            given if some == all => {
                return refuse(format!("{given} bits are given for {all} lines"));
            }
            given => {
                return refuse(format!(
                    "{given} bits are given for {all} lines, of which {some} need a value"
                ));
            }
        };
        lines
            .iter()
            .zip(bits)
            .for_each(|(line, bit)| values[line.index()] = (bit != '?').then_some(bit == '1'));
        Ok(())
    }
}

impl Side {
    /// A bus takes a name before a line does. A line that is left without one is `@` and its place.
    fn new(netlist: &Netlist, side: Direction) -> Self {
        let buses = netlist.buses_on(side).map(|bus| (bus.name.clone(), bus.lines.clone()));
        let lines = netlist.all_lines().zip(netlist.lines());
        let lines = lines.map(|(line, info)| (info.name.clone(), vec![line]));
        let places = netlist.all_lines().map(|line| (format!("@{}", line.0), vec![line]));
        let mut this = Self { direction: side, by_name: HashMap::new(), groups: Vec::new() };
        let mut unclaimed = vec![true; netlist.lines().len()];
        for (name, lines) in buses.chain(lines).chain(places) {
            if name.contains(is_blank) || this.by_name.contains_key(&name) {
                continue;
            }
            if lines.iter().all(|line| unclaimed[line.index()]) {
                lines.iter().for_each(|line| unclaimed[line.index()] = false);
                this.groups.push((name.clone(), lines.clone()));
            }
            this.by_name.insert(name, lines);
        }
        this.groups.sort_by_key(|(_, lines)| lines.first().copied());
        this
    }

    fn describe(
        &self,
        value: impl Fn(Line) -> Option<bool>,
        is_shown: impl Fn(Line) -> bool,
    ) -> String {
        let shown =
            self.groups.iter().filter(|(_, lines)| lines.iter().any(|&line| is_shown(line)));
        let word = |(name, lines): &(String, Vec<Line>)| {
            format!("{name}={}", spell(&lines.iter().map(|&line| value(line)).collect::<Vec<_>>()))
        };
        shown.map(word).collect::<Vec<_>>().join(" ")
    }
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == ','
}

/// The bits of a number, least significant first, or `None` if it does not fit.
fn number(text: &str, width: usize) -> Option<Vec<Option<bool>>> {
    let text = text.replace('_', "").replace('\u{2212}', "-").to_ascii_lowercase();
    let (mut bits, fill): (Vec<Option<bool>>, Option<bool>) = match text.split_at_checked(2) {
        _ if text == "?" => (Vec::new(), None),
        Some((prefix @ ("0x" | "0b"), digits)) if !digits.is_empty() => {
            let each = if prefix == "0x" { 4 } else { 1 };
            let mut bits = Vec::new();
            for digit in digits.chars().rev() {
                let value = if digit == '?' { None } else { Some(digit.to_digit(1 << each)?) };
                bits.extend((0..each).map(|bit| value.map(|value| value >> bit & 1 == 1)));
            }
            (bits, Some(false))
        }
        _ => {
            let value: i128 = text.parse().ok()?;
            let bits: Vec<Option<bool>> = (0..128).map(|bit| Some(value >> bit & 1 == 1)).collect();
            // A negative number needs its sign bit too.
            if value < 0 && bits.get(width.saturating_sub(1)) == Some(&Some(false)) {
                return None;
            }
            (bits, Some(value < 0))
        }
    };
    let fits = bits.iter().skip(width).all(|&bit| bit == fill || bit.is_none());
    bits.resize(width, fill);
    fits.then_some(bits)
}

/// Decimal up to 64 bits, and otherwise binary, with `?` for a bit that may be either.
fn spell(bits: &[Option<bool>]) -> String {
    let value =
        bits.iter().rev().try_fold(0, |value: u64, &bit| Some(value << 1 | u64::from(bit?)));
    match value.filter(|_| bits.len() <= 64) {
        Some(value) => value.to_string(),
        None => {
            let digit = |bit: &Option<bool>| bit.map_or('?', |bit| if bit { '1' } else { '0' });
            format!("0b{}", bits.iter().rev().map(digit).collect::<String>())
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Adder;
    use crate::samples::{Library, every_input, netlists, real, seeded};

    #[test]
    fn numbered_lines_are_a_bus() {
        let netlist = real("a1 a0 b_0 b_1", "");
        assert_eq!(Notation::new(&netlist).input("a=1 b=2").unwrap().to_string(), "0101");
    }

    #[test]
    fn inputs_are_bits_or_named_numbers() {
        let netlist = real("a b c k; .constants ---1; .inputbus w a b c", "");
        let input =
            |text| Notation::new(&netlist).input(text).map(|x| x.to_string()).map_err(|e| e.0);
        for text in ["0111", "011", "w=6", "w=-2", "w=\u{2212}2", "w=0x6", "w=0b110", "b=1, c=1"] {
            assert_eq!(input(text).unwrap(), "0111", "{text}");
        }
        let mistakes = [
            ("01", "2 bits"),
            ("012", "`2`"),
            ("w=8", "3 bits"),
            ("w=-5", "3 bits"),
            ("z=1", "`z`"),
            ("w=?", "`?`"),
            ("w=1 1", "NAME=VALUE"),
        ];
        for (text, cause) in mistakes {
            assert!(input(text).unwrap_err().contains(cause), "{text}");
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn described_vectors_read_back(netlist in netlists(Library::Erasing)) {
            let notation = Notation::new(&netlist);
            for input in every_input(&netlist) {
                let Ok(output) = netlist.output(&input) else { continue };
                let [before, after] = notation.describe_vector(&input, &output);
                let vector = notation.vector(&before, &after).unwrap();
                prop_assert_eq!(vector.input, input);
                for line in netlist.wanted_outputs() {
                    prop_assert_eq!(vector.expected[line.index()], Some(output.get(line)));
                }
            }
        }

        #[test]
        fn any_text_is_read_or_refused(text in "([ab]=)?[-0-9abx=?_ é]{0,45}") {
            let adder = Adder::Takahashi.netlist(3).unwrap();
            if let Ok(input) = Notation::new(&adder).input(&text) {
                prop_assert_eq!(input.iter().count(), 6);
            }
        }
    }
}

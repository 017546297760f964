//! Names that every format and tool accepts.

use std::collections::{HashMap, HashSet};
use std::str::FromStr;

use crate::Netlist;

/// Hands out names that differ from each other.
#[derive(Default)]
pub(super) struct Names {
    taken: HashSet<String>,
    last_suffix: HashMap<String, usize>,
}

impl Names {
    pub fn unique(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let suffix = self.last_suffix.entry(wanted.to_owned()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        name
    }
}

/// `name` in ASCII letters, digits and underscores: `alu.a[3]` becomes `alu_a_3`.
pub(super) fn identifier(name: &str) -> String {
    let name = name.strip_suffix(']').filter(|rest| !rest.is_empty()).unwrap_or(name);
    let safe = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    if name.is_empty() { "_".to_owned() } else { safe.collect() }
}

/// A distinct name for each line, spelt by `spell`.
pub(super) fn line_names(netlist: &Netlist, spell: impl Fn(&str) -> String) -> Vec<String> {
    let mut names = Names::default();
    netlist.lines().iter().map(|info| names.unique(&spell(&info.name))).collect()
}

/// `text` as it may stand in a comment.
pub(super) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The bus and the bit of a name such as `a[3]`.
pub(super) fn bus_and_bit<T: FromStr>(name: &str) -> Option<(&str, T)> {
    let (bus, bit) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((bus, bit.parse().ok()?))
}

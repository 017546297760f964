//! The few statements of a SPICE file that say which transistors it defines.

use super::Kind;

/// Names are in lower case, as SPICE takes them. A file's name is as written.
#[derive(Debug, PartialEq)]
pub(super) enum Statement {
    Section(String),
    EndOfSection,
    Include {
        file: String,
        section: Option<String>,
    },
    Subcircuit(String),
    EndOfSubcircuit,
    Model(String, Kind),
    /// The metres that a size of 1 stands for; `None` if what is written is no such number.
    Scale(Option<f64>),
}

/// The statements of `text`, each with the number of its first line.
pub(super) fn statements(text: &str) -> Vec<(Statement, usize)> {
    let is_code = |(line, _): &(&str, usize)| !line.is_empty() && !line.starts_with('*');
    let mut lines = text.lines().map(str::trim).zip(1..).filter(is_code).peekable();
    let mut found = Vec::new();
    while let Some((line, number)) = lines.find(|(line, _)| line.starts_with('.')) {
        let continued = std::iter::from_fn(|| lines.next_if(|(line, _)| line.starts_with('+')));
        let whole = std::iter::once(line).chain(continued.map(|(line, _)| &line[1..]));
        found.extend(statement(whole.flat_map(words)).map(|statement| (statement, number)));
    }
    found
}

/// Only options are read to their end, since a model may go on for a thousand parameters.
fn statement<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<Statement> {
    let keyword = words.next()?.to_lowercase();
    if matches!(&*keyword, ".opt" | ".option" | ".options") {
        words.find(|word| word.eq_ignore_ascii_case("scale"))?;
        return Some(Statement::Scale(words.next().and_then(positive_number)));
    }
    let (first, second) = (words.next(), words.next().map(str::to_lowercase));
    let include = |file: &str, section| Statement::Include { file: file.to_owned(), section };
    Some(match (&*keyword, first, second.as_deref()) {
        (".lib", Some(name), None) => Statement::Section(name.to_lowercase()),
        (".lib", Some(file), Some(_)) => include(file, second),
        (".endl", ..) => Statement::EndOfSection,
        (".include" | ".inc", Some(file), _) => include(file, None),
        (".subckt", Some(name), _) => Statement::Subcircuit(name.to_lowercase()),
        (".ends", ..) => Statement::EndOfSubcircuit,
        (".model", Some(name), Some("nmos")) => Statement::Model(name.to_lowercase(), Kind::Nmos),
        (".model", Some(name), Some("pmos")) => Statement::Model(name.to_lowercase(), Kind::Pmos),
        _ => return None,
    })
}

/// The words of a line, up to its comment. Quotes keep a file's name together.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let pieces = line.split(['"', '\'']).enumerate();
    let split = pieces
        .flat_map(|(at, piece)| piece.split(move |c: char| at % 2 == 0 && " \t=(".contains(c)));
    split.filter(|word| !word.is_empty()).take_while(|word| !word.starts_with(['$', ';']))
}

/// A number with any of SPICE's suffixes. Other letters are a unit, which SPICE ignores.
fn positive_number(text: &str) -> Option<f64> {
    const SUFFIXES: [(&str, f64); 11] = [
        ("t", 1e12),
        ("g", 1e9),
        ("meg", 1e6),
        ("k", 1e3),
        ("mil", 25.4e-6),
        ("m", 1e-3),
        ("u", 1e-6),
        ("µ", 1e-6),
        ("n", 1e-9),
        ("p", 1e-12),
        ("f", 1e-15),
    ];
    let digits = text.trim_end_matches(char::is_alphabetic);
    let letters = text[digits.len()..].to_lowercase();
    let suffix = SUFFIXES.into_iter().find(|(suffix, _)| letters.starts_with(suffix));
    let value = digits.parse::<f64>().ok()? * suffix.map_or(1.0, |(_, factor)| factor);
    Some(value).filter(|value| value.is_normal() && *value > 0.0)
}

#[cfg(test)]
mod tests {
    use super::{Kind, Statement, positive_number, statements};

    #[test]
    fn a_statement_may_go_on_over_lines_and_comments() {
        let text = ".OPTIONS gmin=1e-15\n* the unit\n\n+ SCALE = 1U\n.model N1\n+ NMOS (level=1)";
        let model = Statement::Model("n1".to_owned(), Kind::Nmos);
        assert_eq!(statements(text), [(Statement::Scale(Some(1e-6)), 1), (model, 5)]);
    }

    #[test]
    fn a_number_takes_every_suffix() {
        let read = ["1e-6", "1um", "1mil", "1Meg", "1m", "1p"].map(positive_number);
        assert_eq!(read, [1e-6, 1e-6, 25.4e-6, 1e6, 1e-3, 1e-12].map(Some));
        assert_eq!(["0", "-1u", "1e999", "{unit}"].map(positive_number), [None; 4]);
    }
}

//! Errors and warnings on standard error, each with its source line.

use std::io::{self, Write};

use adiabat::Diagnostic;
use miette::{
    GraphicalReportHandler, LabeledSpan, MietteDiagnostic, MietteError, MietteSpanContents, Report,
    Severity, SourceCode, SourceSpan, SpanContents,
};

/// Shows an error or a fault.
pub fn error(diagnostic: &Diagnostic) {
    show(diagnostic, Severity::Error, "error");
}

/// Shows a warning.
pub fn warning(diagnostic: &Diagnostic) {
    show(diagnostic, Severity::Warning, "warning");
}

fn show(diagnostic: &Diagnostic, severity: Severity, heading: &str) {
    let message = printable(&format!("{heading}: {diagnostic}"));
    let headline = MietteDiagnostic::new(message).with_severity(severity);
    let report = match Excerpt::of(diagnostic) {
        Some(excerpt) => {
            Report::new(headline.with_label(excerpt.label())).with_source_code(excerpt)
        }
        None => Report::new(headline),
    };
    let mut text = String::new();
    // Wrapping would split a long FILE:LINE, which editors and scripts look for.
    let handler = GraphicalReportHandler::new().with_wrap_lines(false);
    if handler.render_report(&mut text, report.as_ref()).is_err() {
        text = format!("{report}\n");
    }
    // Nobody is left to tell if standard error is closed.
    let _ = io::stderr().write_all(text.trim_start_matches('\n').as_bytes());
}

/// Keeps a file's control characters from reaching the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\t' | '\n'), "\u{fffd}")
}

/// One line of a file, which knows its own number.
struct Excerpt {
    file: String,
    text: String,
    line: usize,
    column: Option<usize>,
}

impl Excerpt {
    fn of(diagnostic: &Diagnostic) -> Option<Self> {
        let text = diagnostic.source_line.as_deref().filter(|text| !text.trim().is_empty())?;
        let (file, line) = (printable(diagnostic.file.as_ref()?), diagnostic.line?);
        Some(Self { file, text: printable(text), line, column: diagnostic.column })
    }

    /// Underlines the word at the column, or else the whole line.
    fn label(&self) -> LabeledSpan {
        let column = self.column.and_then(|at| self.text.char_indices().nth(at.checked_sub(1)?));
        LabeledSpan::underline(match column {
            Some((start, first)) => {
                let after = start + first.len_utf8();
                let rest = self.text[after..].find(|c: char| !c.is_alphanumeric() && c != '_');
                start..rest.map_or(self.text.len(), |length| after + length)
            }
            None => self.text.len() - self.text.trim_start().len()..self.text.trim_end().len(),
        })
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (name, whole) = (self.file.clone(), (0..self.text.len()).into());
        let [line, column] = [self.line, self.column.unwrap_or(1)].map(|at| at.saturating_sub(1));
        let bytes = self.text.as_bytes();
        Ok(Box::new(MietteSpanContents::new_named(name, bytes, whole, line, column, 1)))
    }
}

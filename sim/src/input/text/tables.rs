//! Tables as the text of a file.

use adiabat_traces::csv_cell;

/// A table in which no text can pass for a spreadsheet's formula.
pub(crate) fn csv(lines: impl Iterator<Item = Vec<String>>) -> String {
    let cell = |text: String| if text.parse::<f64>().is_ok() { text } else { csv_cell(&text) };
    lines.map(|line| line.into_iter().map(cell).collect::<Vec<_>>().join(",") + "\n").collect()
}

/// A Markdown table without a last line end. Columns after the first `text_columns` are set flush
/// right.
pub(crate) fn markdown_table(
    heading: &[String],
    lines: &[Vec<String>],
    text_columns: usize,
) -> String {
    let line = |cells: &[String]| {
        let cells: Vec<String> = cells.iter().map(|cell| cell.replace('|', "\\|")).collect();
        format!("| {} |", cells.join(" | "))
    };
    let rule = |at: usize| if at < text_columns { "---|" } else { "---:|" };
    let rule = format!("|{}", (0..heading.len()).map(rule).collect::<String>());
    let lines = [line(heading), rule].into_iter().chain(lines.iter().map(|cells| line(cells)));
    lines.collect::<Vec<_>>().join("\n")
}

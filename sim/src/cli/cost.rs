//! `adiabat cost`.

use std::io::Write;
use std::process::ExitCode;

use adiabat::InputError;
use adiabat::text::Text;
use adiabat_programs::janus::{Cost, CostError, Operation};
use adiabat_traces::quantity::decimal;

use super::Result;
use super::numbers::whole;
use super::table::Table;

/// Where a table ends unless told otherwise.
const TABLE_UP_TO: u32 = 8;

/// Find how many bits an assignment to whole words erases, by the rule lg(|X|/|Y|)
#[derive(clap::Args)]
#[command(after_help = "Examples:
  adiabat cost '(a, b) = (a & b, 0)' --word 4
  adiabat cost '(a, b, _c) = (a, a * b >> w, a * b), assert a != 0'")]
pub struct Args {
    /// Unsigned words on the left, `_x` for one promised zero, and perhaps `, assert CONDITION`
    operation: String,
    /// The word size [default: a table over small ones]
    #[arg(short, long, value_name = "BITS", value_parser = whole::<u32>)]
    word: Option<u32>,
    /// Tabulate every word size from 1 to --word
    #[arg(long)]
    table: bool,
    /// Print one JSON document: a cost, or for a table their list as `rows`
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> Result {
        let operation =
            Operation::parse(Text::new("", &self.operation).content()).map_err(InputError::from)?;
        let last = self.word.unwrap_or(operation.largest_word().clamp(1, TABLE_UP_TO));
        let is_table = self.table || self.word.is_none();
        let widest = operation.cost(last).map_err(|error| match error {
            CostError::TooLarge { largest_word: 1.., .. } => {
                InputError::new(format!("{error}; without --word, small sizes are tabulated"))
            }
            _ => InputError::new(error),
        })?;
        // A promise such as `a > 5` leaves nothing to count in the narrowest words.
        let narrower = (1..last).filter(|_| is_table).filter_map(|word| operation.cost(word).ok());
        let rows: Vec<Cost> = narrower.chain([widest]).collect();
        match (self.json, is_table) {
            (true, true) => writeln!(out, "{:#}", serde_json::json!({ "rows": rows }))?,
            (true, false) => writeln!(out, "{:#}", serde_json::json!(widest))?,
            (false, _) => write_table(&rows, out)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn write_table(rows: &[Cost], out: &mut dyn Write) -> Result<()> {
    let mut table = Table::new(0, &["w", "inputs |X|", "results |Y|", "bits erased"]);
    for Cost { word, domain, image, landauer_bits, .. } in rows {
        table.row([
            word.to_string(),
            domain.to_string(),
            image.to_string(),
            decimal(*landauer_bits),
        ]);
    }
    table.write(out)?;
    if rows.iter().any(|row| row.undefined > 0) {
        writeln!(out, "X leaves out the inputs that divide by zero or shift by a negative count.")?;
    }
    Ok(())
}

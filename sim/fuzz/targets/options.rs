//! What options hold: counts, ranges, quantities, and the recipes and formulas of sweeps.
//! Python's keywords come to the same readers.
#![no_main]
#![allow(dead_code, reason = "these modules are private to the product, which uses the rest")]

#[path = "../../src/tools/sweep/formula.rs"]
mod formula;
#[path = "../../src/tools/sweep/recipe.rs"]
mod recipe;

use adiabat::cli::numbers;
use adiabat::text;
use adiabat_traces::quantity::parse_small;

libfuzzer_sys::fuzz_target!(|given: &str| {
    let _ = (numbers::whole::<u64>(given), numbers::range(given), numbers::adder(given));
    let _ = (numbers::frequency(given), numbers::temperature(given), numbers::share(given));
    let _ = (numbers::clock(given), parse_small(given, "m"));
    if let Ok(recipe) = recipe::Recipe::parse(given) {
        let _ = recipe.make("a", 3, 8, 1);
    }
});

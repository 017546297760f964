//! Per-cycle energy traces: the record, its prices in joules, writers and readers.
//!
//! An engine hands [`Batch`]es of exact counts to a [`Sink`]. A [`Header`] says what they count,
//! and [`Prices`] turns them into joules. Nothing here can affect a run.

mod energy;
mod error;
mod header;
mod inspect;
mod plot;
pub mod quantity;
mod record;
mod saif;
mod store;

pub use energy::*;
pub use error::TraceError;
pub use header::*;
pub use inspect::*;
pub use plot::*;
pub use record::{Batch, Ending, Sink, Slot, Stage, Status, Totals};
pub use saif::{LineActivity, Saif};
pub use store::*;

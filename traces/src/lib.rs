//! Per-cycle energy traces: the record, its prices in joules, writers and readers.
//!
//! An engine hands [`Batch`]es of exact counts to a [`Sink`]. A [`Header`] says what they count,
//! and [`Prices`] turns them into joules. Nothing here can affect a run.
//!
//! ```
//! use adiabat_traces::*;
//!
//! let mut header = Header::default();
//! header.erasure_meters.push(ErasureMeter { unit: "alu".into(), bits: 1.0, outputs: 1.0 });
//! let mut batch = Batch::new(0, 1);
//! batch.push(Slot::new(0, false, false), &[], &[32]);
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("run.parquet");
//! let mut writer = TraceWriter::create(&path, &header, Selection::default())?;
//! writer.record(&batch)?;
//! writer.finish(&Ending { status: Status::Finished, cycles: 1, instructions: 1, fault: None })?;
//!
//! let totals = TraceReader::open(&path)?.read_totals()?;
//! assert_eq!(Prices::new(&header).energy(&totals).landauer_bits, 32.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod energy;
mod error;
mod header;
mod inspect;
mod plot;
pub mod quantity;
mod record;
mod report;
mod saif;
mod store;
mod wave;

pub use energy::*;
pub use error::TraceError;
pub use header::*;
pub use inspect::*;
pub use plot::*;
pub use record::{Batch, Ending, Sink, Slot, Stage, Status, Totals};
pub use report::{FinishedReport, Report};
pub use saif::{LineActivity, Saif};
pub use store::*;
pub use wave::{Probes, Signal, WaveWriter};

//! Where a run's cycles go.

use crate::{Batch, TraceError};

/// Takes a run's cycles in order. `()` discards them; a pair or a `Vec` of sinks feeds each.
pub trait Sink {
    /// Takes the next cycles. An error stops the run.
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError>;
}

impl Sink for () {
    fn record(&mut self, _: &Batch) -> Result<(), TraceError> {
        Ok(())
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        (**self).record(batch)
    }
}

impl<S: Sink> Sink for Option<S> {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.iter_mut().try_for_each(|sink| sink.record(batch))
    }
}

impl<S: Sink> Sink for Vec<S> {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.iter_mut().try_for_each(|sink| sink.record(batch))
    }
}

impl<A: Sink, B: Sink> Sink for (A, B) {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.0.record(batch)?;
        self.1.record(batch)
    }
}

/// Keeps every cycle in memory. An empty batch takes its start and its meters from the first one.
impl Sink for Batch {
    fn record(&mut self, batch: &Batch) -> Result<(), TraceError> {
        self.append(batch, 0..batch.len());
        Ok(())
    }
}

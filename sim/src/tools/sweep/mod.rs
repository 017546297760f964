//! Runs programs over a grid of inputs, hardware, technologies and clocks, and keeps each point.
//!
//! ```
//! use adiabat::sweep::{Grid, Sweep};
//!
//! let mut grid = Grid::new("merge_sort");
//! grid.sizes = vec![4, 8];
//! let folder = tempfile::tempdir()?;
//! let results = Sweep::new(folder.path()).run(&grid.points()?)?;
//! let erased = results.points.iter().filter_map(|point| point.outcome.measurement());
//! assert!(erased.map(|measured| measured.landauer_bits).eq([8.0, 24.0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answers;
pub(crate) mod formula;
mod grid;
mod groups;
mod measure;
mod plots;
mod point;
mod prepared;
mod pricing;
mod recipe;
mod results;
mod sbatch;
mod slurm;
mod store;

use std::cmp::Reverse;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

pub use grid::Grid;
pub use measure::{Measurement, PointOutcome};
pub use point::Point;
pub use pricing::{Clock, Conditions};
pub use results::{PointResult, Results};
pub use sbatch::Slurm;

use crate::InputError;
use crate::run::EnergySummary;
use groups::grouped;
use prepared::{Cpus, Prepared};
use pricing::Counts;
use store::{Kept, Store};

/// A way to run points. Those that finished before in the same folder are not run again.
pub struct Sweep<'a> {
    folder: PathBuf,
    threads: usize,
    interrupt: &'a AtomicBool,
    observer: &'a (dyn Fn(&PointResult) + Sync),
}

/// What to do with a simulation that has no finished result yet.
#[derive(Clone, Copy)]
enum Action {
    /// Make it, on so many threads.
    Run(usize),
    /// Forget that it failed, since it is about to be tried elsewhere.
    Forget,
    /// Take what is kept, and write nothing.
    Look,
}

impl<'a> Sweep<'a> {
    /// A sweep on every core, which keeps its points in `folder`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        let threads = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self { folder: folder.into(), threads, interrupt: &NEVER, observer: &|_| () }
    }

    /// Sets the number of threads. Results do not depend on it.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: threads.get(), ..self }
    }

    /// Stops soon after `flag` is set, and leaves the unfinished points pending.
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: flag, ..self }
    }

    /// Shows `observer` each point as it finishes or fails.
    pub fn on_point(self, observer: &'a (dyn Fn(&PointResult) + Sync)) -> Self {
        Self { observer, ..self }
    }

    /// Runs the points on this computer.
    ///
    /// A point that fails is a result like any other, and is tried again next time. It is an error
    /// if the folder cannot be used, or if no point at all can be loaded.
    pub fn run(&self, points: &[Point]) -> Result<Results, InputError> {
        let simulations = grouped(points, |point| point.simulation()).len();
        self.visit(points, Action::Run((self.threads / simulations.max(1)).max(1)))
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    fn visit(&self, points: &[Point], action: Action) -> Result<Results, InputError> {
        let cpus = Cpus::build(points);
        let mut groups = grouped(0..points.len(), |&at| points[at].simulation());
        if let Some(first) = points.first()
            && groups.iter().all(|group| cpus.prepare(&points[group[0]]).is_err())
        {
            cpus.prepare(first)?;
        }
        let store = Store::open(&self.folder)?;
        let visit = |group: Vec<usize>| {
            let members: Vec<&Point> = group.iter().map(|&at| &points[at]).collect();
            let results = match cpus.prepare(members[0]) {
                Ok(prepared) => self.resolve(&store, &prepared, &members, action)?,
                Err(error) => all_alike(&members, &PointOutcome::failed(error)),
            };
            let ended = results.iter().filter(|result| result.outcome != PointOutcome::Pending);
            ended.for_each(self.observer);
            Ok(group.into_iter().zip(results).collect::<Vec<_>>())
        };
        // With the long runs first, no core is left alone with one at the end.
        groups.sort_by_key(|group| Reverse(points[group[0]].size));
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.threads.min(groups.len().max(1)));
        let visited = pool.build().map_err(InputError::new)?.install(|| {
            groups.into_iter().par_bridge().map(visit).collect::<Result<Vec<_>, InputError>>()
        });
        let mut visited: Vec<(usize, PointResult)> = visited?.into_iter().flatten().collect();
        visited.sort_by_key(|&(at, _)| at);
        let mut results = Results { points: visited.into_iter().map(|(_, it)| it).collect() };
        results.mark_best();
        Ok(results)
    }

    /// The results of the points that share one simulation.
    fn resolve(
        &self,
        store: &Store,
        prepared: &Prepared,
        points: &[&Point],
        action: Action,
    ) -> Result<Vec<PointResult>, InputError> {
        let technologies = points.iter().map(|point| point.conditions.check());
        let technologies = technologies.collect::<Result<Vec<_>, _>>()?;
        let run = prepared.to_run(technologies.iter().any(|it| it.process.is_some()))?;
        let header = run.header.clone();
        let mut kept = store.get(prepared.fingerprint)?.unwrap_or(PointOutcome::Pending.into());
        let was_finished = kept.outcome.measurement().is_some();
        if let Some(sums) = kept.outcome.measurement() {
            let counts =
                kept.counts.take().or_else(|| Counts::from_sums(sums, &header, &technologies));
            kept.counts = counts.filter(|it| it.suffice_for(&header) && it.add_up_to(sums));
            if sums.cycles > points[0].max_cycles {
                return Ok(all_alike(points, &measure::past_limit(points[0].max_cycles)));
            } else if kept.counts.is_none() {
                kept.outcome = PointOutcome::Pending;
            }
        }
        let is_reused = kept.counts.is_some() && store.is_from_before(prepared.fingerprint);
        if kept.counts.is_none() {
            let now = match action {
                Action::Look => kept.clone(),
                // Even a bug that one point runs into must not cost the others.
                Action::Run(threads) if !self.is_interrupted() => {
                    catch_unwind(AssertUnwindSafe(|| {
                        prepared.measure(run, threads, self.interrupt)
                    }))
                    .unwrap_or_else(|_| PointOutcome::failed("the simulator panicked").into())
                }
                _ => Kept::from(PointOutcome::Pending),
            };
            // What finished with fewer counts stays until there is something better.
            if now != kept && (now.counts.is_some() || !was_finished) {
                store.put(prepared.fingerprint, &now)?;
            }
            kept = now;
        }

        let mut results = all_alike(points, &kept.outcome);
        for result in &mut results {
            (result.is_reused, result.warnings) = (is_reused, prepared.loaded.warnings.clone());
            if let Some((measured, counts)) = kept.outcome.measurement().zip(kept.counts.as_ref()) {
                let priced = result.point.conditions.apply(&header, counts)?;
                result.outcome = PointOutcome::Finished(measured.priced(&priced, &counts.totals));
                // A clock that is too fast is marked in the point's own row.
                if priced.settles(&priced.operating_point) {
                    result.warnings.extend(EnergySummary::new(&priced, &counts.totals).warnings());
                }
            }
        }
        Ok(results)
    }
}

fn all_alike(points: &[&Point], outcome: &PointOutcome) -> Vec<PointResult> {
    let result = |&point: &&Point| PointResult {
        point: point.clone(),
        outcome: outcome.clone(),
        is_best: false,
        is_reused: false,
        warnings: Vec::new(),
    };
    points.iter().map(result).collect()
}

impl std::fmt::Debug for Sweep<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Sweep").field("folder", &self.folder).finish_non_exhaustive()
    }
}

//! Per-lane counts of several evaluations, kept as bit planes until they are read.

use super::compile::Code;
use super::{Block, Slice, Vectors};

/// The meters' readings in every lane, for up to [`Counts::STEPS`] evaluations.
///
/// Meters are numbered as in [`Meters`](crate::Meters): the toggle meters, then the erasure
/// meters.
#[derive(Clone, Debug)]
pub struct Counts {
    /// For each meter and step, `field` planes, least significant first.
    planes: Vec<Slice>,
    field: usize,
    steps: usize,
    vectors: Vectors,
}

impl Counts {
    /// How many evaluations are gathered. Their counts fill one cache line of a lane's column.
    pub const STEPS: usize = 16;

    pub(super) fn new(code: &Code, vectors: Vectors) -> Self {
        let field = code.plane_count().next_power_of_two().max(16);
        let planes = vec![Slice::ZERO; code.meter_count() * Self::STEPS * field];
        Self { planes, field, steps: 0, vectors }
    }

    /// The planes from the first meter's next step on, and the distance between meters.
    pub(super) fn next_step(&mut self, code: &Code) -> (&mut [Slice], usize) {
        assert!(self.steps < Self::STEPS && code.plane_count() <= self.field);
        let start = (self.steps * self.field).min(self.planes.len());
        self.steps += 1;
        (&mut self.planes[start..], Self::STEPS * self.field)
    }

    /// Moves the counts out, and starts again at step 0.
    ///
    /// For each meter's column and each lane below `lanes`, the counts of all the steps go to
    /// `column[start + lane * stride..]`.
    ///
    /// # Panics
    /// If a column is too short for that.
    pub fn drain<'a>(
        &mut self,
        columns: impl IntoIterator<Item = &'a mut Vec<u32>>,
        start: usize,
        stride: usize,
        lanes: usize,
    ) {
        let (field, vectors) = (self.field, self.vectors);
        for (planes, column) in self.planes.chunks_mut(Self::STEPS * field).zip(columns) {
            let column = &mut column[start..];
            match field {
                16 => unpack::<16, 4>(planes, vectors, column, stride, lanes),
                _ => unpack::<32, 8>(planes, vectors, column, stride, lanes),
            }
        }
        self.steps = 0;
    }
}

fn unpack<const FIELD: usize, const BLOCKS: usize>(
    planes: &mut [Slice],
    vectors: Vectors,
    column: &mut [u32],
    stride: usize,
    lanes: usize,
) {
    if planes.iter().all(|plane| plane.is_zero()) {
        (0..lanes).for_each(|lane| column[lane * stride..][..Counts::STEPS].fill(0));
        return;
    }
    let mut blocks = [Block::ZERO; BLOCKS];
    for (block, planes) in blocks.iter_mut().zip(planes.chunks_mut(64)) {
        block.0.swap_with_slice(planes);
        vectors.transpose(block);
    }
    for lane in 0..lanes {
        let counts = &mut column[lane * stride..][..Counts::STEPS];
        let words: [u64; BLOCKS] = std::array::from_fn(|block| blocks[block].word(lane));
        for (step, count) in counts.iter_mut().enumerate() {
            let word = words[step * FIELD / 64] >> (step * FIELD % 64);
            *count = (word & (u64::MAX >> (64 - FIELD))) as u32;
        }
    }
}

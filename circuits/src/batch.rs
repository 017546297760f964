//! Evaluating any netlist on many vectors at once.

use crate::logic::{Signals, Words};
use crate::sliced::{Evaluator, LANES, Slice, Vectors};
use crate::{Line, Lines, Netlist, Undefined};

/// A netlist made ready for [`LANES`] vectors at a time, V gates included.
pub(crate) struct Batch<'a> {
    netlist: &'a Netlist,
    /// The fast evaluator, which knows only two values.
    evaluator: Option<Evaluator>,
    free: Vec<Line>,
    /// For each low bit of a lane's number, the lanes in which it is 1.
    counting: [Slice; LANES.ilog2() as usize],
}

impl<'a> Batch<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let evaluator =
            (!netlist.has_v_gates()).then(|| Evaluator::new(netlist, Vectors::detect()));
        let counting = std::array::from_fn(|bit| Slice::from_fn(|lane| lane >> bit & 1 == 1));
        Self { netlist, evaluator, free: netlist.free_inputs(), counting }
    }

    /// Applies every gate, and gives the lanes that have no output.
    pub fn evaluate(&self, lines: &mut [Slice]) -> Slice {
        if let Some(evaluator) = &self.evaluator {
            return evaluator.evaluate(lines);
        }
        Slice(std::array::from_fn(|word| {
            let mut signals = Signals::new(lines.iter().map(|slice| slice.0[word]).collect());
            let trouble = signals.run(&mut Words, self.netlist);
            lines.iter_mut().zip(signals.values).for_each(|(slice, value)| slice.0[word] = value);
            trouble.outside_domain | trouble.inexact
        }))
    }

    /// The inputs numbered from `block * LANES` on, with the last free line changing fastest.
    pub fn inputs(&self, block: usize) -> Vec<Slice> {
        let constants = self.netlist.lines().iter().map(|info| info.constant == Some(true));
        let mut lines: Vec<Slice> = constants.map(Slice::splat).collect();
        for (bit, line) in self.free.iter().rev().enumerate() {
            let of_block = || Slice::splat(block >> (bit - self.counting.len()) & 1 == 1);
            lines[line.index()] = self.counting.get(bit).copied().unwrap_or_else(of_block);
        }
        lines
    }

    /// The outputs of the first `count` lanes.
    fn outputs(&self, inputs: &[Slice], count: usize) -> Vec<Result<Lines, Undefined>> {
        let mut outputs = inputs.to_vec();
        let undefined = self.evaluate(&mut outputs);
        let output = |at: usize| match undefined.get(at) {
            true => self.netlist.output(&lane(inputs, at)),
            false => Ok(lane(&outputs, at)),
        };
        (0..count).map(output).collect()
    }
}

fn lane(lines: &[Slice], lane: usize) -> Lines {
    lines.iter().map(|slice| slice.get(lane)).collect()
}

/// One slice for each of `count` lines, with `value(vector, line)` in each vector's lane.
pub(crate) fn pack<T>(vectors: &[T], count: usize, value: impl Fn(&T, Line) -> bool) -> Vec<Slice> {
    let slice =
        |line| Slice::from_fn(|lane| vectors.get(lane).is_some_and(|v| value(v, Line(line))));
    (0..count as u32).map(slice).collect()
}

impl Netlist {
    /// The most free inputs for which [`Netlist::truth_table`] lists every row.
    pub const MAX_TABLE_INPUTS: usize = 30;

    /// The output for each of `inputs`.
    pub fn outputs(&self, inputs: &[Lines]) -> Vec<Result<Lines, Undefined>> {
        let batch = Batch::new(self);
        let outputs =
            |chunk| batch.outputs(&pack(chunk, self.lines().len(), Lines::get), chunk.len());
        inputs.chunks(LANES).flat_map(outputs).collect()
    }

    /// Every input that respects the constants, in counting order, with its output.
    ///
    /// `None` if there are more than [`Netlist::MAX_TABLE_INPUTS`] free inputs.
    pub fn truth_table(&self) -> Option<impl Iterator<Item = (Lines, Result<Lines, Undefined>)>> {
        let batch = Batch::new(self);
        let rows: usize =
            (batch.free.len() <= Self::MAX_TABLE_INPUTS).then(|| 1 << batch.free.len())?;
        Some((0..rows.div_ceil(LANES)).flat_map(move |block| {
            let inputs = batch.inputs(block);
            let outputs = batch.outputs(&inputs, rows.min(LANES));
            (0..).map(move |at| lane(&inputs, at)).take(outputs.len()).zip(outputs)
        }))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::samples::{Library, every_input, netlists, seeded};
    use crate::{Adder, Lines};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn batches_agree_with_single_vectors(
            netlist in prop_oneof![netlists(Library::Erasing), netlists(Library::Everything)],
        ) {
            let (inputs, outputs): (Vec<Lines>, Vec<_>) = netlist.truth_table().unwrap().unzip();
            prop_assert_eq!(inputs.len(), every_input(&netlist).count());
            prop_assert_eq!(&netlist.outputs(&inputs), &outputs);
            prop_assert_eq!(inputs.iter().map(|x| netlist.output(x)).collect::<Vec<_>>(), outputs);
        }
    }

    #[test]
    fn a_truth_table_counts_up() {
        let netlist = Adder::Cuccaro.netlist(5).unwrap();
        let free: Vec<_> = netlist.free_inputs().into_iter().rev().collect();
        assert!(netlist.truth_table().unwrap().map(|(input, _)| input.read(&free)).eq(0..1024));
        assert!(Adder::Cuccaro.netlist(16).unwrap().truth_table().is_none());
    }
}

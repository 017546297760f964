//! The two sequencers. Each has a PC, a BR and a DIR, and both take the same walk.
//!
//! The head follows the instruction in Read and the tail the one in Write. A conditional branch
//! is fetched twice, so that its condition is tested in Execute once for each: its first copy is
//! there while the head sees the second, and its second while the tail sees the first.

use adiabat_circuits::{Builder, Control, Line, Netlist};

use super::control::Signal;
use super::wires::{Sequencer, Stage, Wires, all_zero};

/// What a sequencer is made of.
pub(super) struct Arithmetic<'a> {
    pub adder: &'a Netlist,
    pub negator: Netlist,
}

/// Brings the head's BR and DIR up to date, and steps its PC past the instruction in Read.
pub(super) fn head(builder: &mut Builder, wires: &Wires, taken: Line, parts: &Arithmetic) {
    let (head, stage) = (&wires.head, &wires.read);
    parts.branch(builder, head, stage, [taken.high(), !wires.execute.second()]);
    reverse(builder, head, stage);
    let ends = [(Signal::Finish, !stage.backward()), (Signal::Start, stage.backward())];
    let halts = ends.iter().filter_map(|&(end, direction)| Some(vec![stage.on(end)?, direction]));
    let mut steps: Vec<Vec<Control>> = halts.collect();
    for halts in &steps {
        builder.flip(halts, wires.halted);
    }
    steps.extend([vec![stage.present()], stage.first_of_two().to_vec()]);
    parts.step(builder, head, &steps);
}

/// Steps the tail's PC to the instruction in Write, then brings its BR and DIR up to date.
///
/// `new_br` holds what `SWB` gave the head, and is left with the tail's old BR.
pub(super) fn tail(
    builder: &mut Builder,
    wires: &Wires,
    taken: Line,
    new_br: &[Line],
    parts: &Arithmetic,
) {
    let (tail, stage) = (&wires.tail, &wires.write);
    parts.step(builder, tail, &[vec![stage.present(), !stage.second()]]);
    if let Some(swaps) = wires.execute.on(Signal::SwapBr) {
        builder.swap_all(&[swaps, wires.execute.second()], new_br, &tail.br);
    }
    parts.branch(builder, tail, stage, [taken.high(), wires.execute.second()]);
    builder.flip(&[stage.present(), tail.backward.high()], stage.backward().line);
    reverse(builder, tail, stage);
}

/// Reverses DIR at an instruction's last fetch, so that both its fetches see the same direction.
fn reverse(builder: &mut Builder, sequencer: &Sequencer, stage: &Stage) {
    if let Some(reverses) = stage.on(Signal::Reverse) {
        builder.flip(&[reverses], sequencer.backward);
        builder.flip(&[&[reverses][..], &stage.first_of_two()].concat(), sequencer.backward);
    }
}

impl Arithmetic<'_> {
    /// `BR += offset * DIR` for a jump in `stage` or when `taken` holds; `RBRA` then negates BR.
    fn branch(&self, builder: &mut Builder, to: &Sequencer, stage: &Stage, taken: [Control; 2]) {
        let jump = stage.on(Signal::Jump).map(|jump| vec![jump]);
        let terms: Vec<Vec<Control>> = jump.into_iter().chain([taken.to_vec()]).collect();
        builder.unit("branch", |builder| {
            builder.parity("enable", &terms, |builder, enable| {
                builder.when(enable.high(), |builder| {
                    self.add_offset(builder, stage.number(), &to.br, to.backward);
                });
            });
            if let Some(negates) = stage.on(Signal::NegateBr) {
                let ports = [("data", &to.br[..])];
                builder.when(negates, |x| x.instantiate("negator", &self.negator, &ports));
            }
        });
    }

    fn add_offset(&self, builder: &mut Builder, offset: &[Line], br: &[Line], backward: Line) {
        builder.borrow("extension", br.len() - offset.len(), |builder, extension| {
            builder.conjugate(
                |builder| builder.flip_all(&[offset[offset.len() - 1].high()], extension),
                |builder| self.add(builder, &[offset, extension].concat(), br, backward),
            );
        });
    }

    /// `PC += DIR * BR`, or DIR when BR is 0, if the XOR of `terms` holds.
    fn step(&self, builder: &mut Builder, to: &Sequencer, terms: &[Vec<Control>]) {
        builder.unit("step", |builder| {
            builder.parity("enable", terms, |builder, enable| {
                builder.when(enable.high(), |builder| {
                    builder.parity("straight", &[all_zero(&[], &to.br)], |builder, straight| {
                        builder.conjugate(
                            |builder| builder.flip(&[straight.high()], to.br[0]),
                            |builder| self.add(builder, &to.br, &to.pc, to.backward),
                        );
                    });
                });
            });
        });
    }

    /// `sum += value`, or `-=` when `subtract` is set, since x - y = !(!x + y).
    fn add(&self, builder: &mut Builder, value: &[Line], sum: &[Line], subtract: Line) {
        builder.conjugate(
            |builder| builder.flip_all(&[subtract.high()], sum),
            |builder| builder.instantiate("adder", self.adder, &[("a", value), ("b", sum)]),
        );
    }
}

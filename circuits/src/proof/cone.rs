//! The part of a graph that one wire depends on, and bit-parallel simulation of it.

use std::array;
use std::time::Instant;

use rayon::prelude::*;

use super::search::Answer;
use crate::logic::Wire;
use crate::logic::graph::Node;

/// Words of 64 vectors in one step of the exhaustive search.
const WORDS: usize = 8;

/// Can `target` be 1? Only the nodes that it depends on are here.
pub(super) struct Cone {
    pub nodes: Vec<Node>,
    pub target: Wire,
    /// The numbers of the inputs among the nodes, in order.
    pub inputs: Vec<usize>,
}

impl Cone {
    pub fn new(nodes: &[Node], target: Wire) -> Self {
        let mut needed = vec![false; target.node() + 1];
        (needed[0], needed[target.node()]) = (true, true);
        for at in (0..needed.len()).rev() {
            if needed[at] {
                nodes[at].operands().iter().for_each(|wire| needed[wire.node()] = true);
            }
        }
        let mut cone = Self { nodes: Vec::new(), target, inputs: Vec::new() };
        let mut moved = vec![Wire::ZERO; needed.len()];
        for at in (0..needed.len()).filter(|&at| needed[at]) {
            moved[at] = Wire::new(cone.nodes.len());
            cone.nodes.push(match nodes[at] {
                Node::And(wires) => Node::And(wires.map(|wire| follow(&moved, wire))),
                Node::Xor(wires) => Node::Xor(wires.map(|wire| follow(&moved, wire))),
                node => node,
            });
            if let Node::Input(number) = nodes[at] {
                cone.inputs.push(number);
            }
        }
        cone.target = follow(&moved, target);
        cone
    }

    /// Fills `values` with every node's value, given the words of the cone's i-th input.
    ///
    /// Gives the inputs that are 1 in the first vector that sets the target, if one does.
    pub fn simulate<const N: usize>(
        &self,
        values: &mut Vec<[u64; N]>,
        input: impl Fn(usize) -> [u64; N],
    ) -> Option<Vec<usize>> {
        let read = |values: &[[u64; N]], wire: Wire| {
            values[wire.node()].map(|word| word ^ u64::from(wire.is_negated()).wrapping_neg())
        };
        values.clear();
        let mut inputs_seen = 0;
        for node in &self.nodes {
            values.push(match *node {
                Node::Zero => [0; N],
                Node::Input(_) => {
                    inputs_seen += 1;
                    input(inputs_seen - 1)
                }
                Node::And([a, b]) => {
                    let (a, b) = (read(values, a), read(values, b));
                    array::from_fn(|word| a[word] & b[word])
                }
                Node::Xor([a, b]) => {
                    let (a, b) = (read(values, a), read(values, b));
                    array::from_fn(|word| a[word] ^ b[word])
                }
            });
        }
        let (word, hits) =
            read(values, self.target).into_iter().enumerate().find(|hit| hit.1 != 0)?;
        let is_one = |&at: &usize| input(at)[word] >> hits.trailing_zeros() & 1 == 1;
        Some((0..self.inputs.len()).filter(is_one).map(|at| self.inputs[at]).collect())
    }

    /// Tries every input, in counting order.
    pub fn exhaust(&self, deadline: Instant) -> Answer {
        let inside = (WORDS * 64).ilog2() as usize;
        let Some(blocks) = 1usize.checked_shl(self.inputs.len().saturating_sub(inside) as u32)
        else {
            return Answer::Unknown;
        };
        let pattern = |bit: usize, word: usize| {
            (0..64).fold(0, |all: u64, lane| all | (((word * 64 + lane) >> bit & 1) as u64) << lane)
        };
        let patterns: Vec<[u64; WORDS]> =
            (0..inside).map(|bit| array::from_fn(|w| pattern(bit, w))).collect();
        let answers = (0..blocks).into_par_iter().map_init(Vec::new, |values, block| {
            if Instant::now() >= deadline {
                return Some(Answer::Unknown);
            }
            let outer = |bit: usize| [((block >> (bit - inside) & 1) as u64).wrapping_neg(); WORDS];
            self.simulate(values, |bit| patterns.get(bit).copied().unwrap_or_else(|| outer(bit)))
                .map(Answer::Found)
        });
        answers.find_map_first(|answer| answer).unwrap_or(Answer::Impossible)
    }
}

/// Where `wire` went when each node moved.
pub(super) fn follow(moved: &[Wire], wire: Wire) -> Wire {
    moved[wire.node()].negated_if(wire.is_negated())
}

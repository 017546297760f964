//! Bennett-clocked, split-level, dual-rail logic of transmission gates.
//!
//! Every net is a pair of rails that rest at half the supply, and the one cell is a multiplexer of
//! eight transistors. Each level has a pair of clocks. They part level by level and rejoin in the
//! reverse order, so every net is taken back along the way by which it was charged.
//!
//! A logic graph becomes transistors in these steps, which `open` drives for a circuit without
//! state and `closed` for a machine:
//!
//! 1. `domains` and `holding` find the logic and the registers that can rest.
//! 2. `cascade` groups the nodes into stages of multiplexers, and `fanout` adds buffers.
//! 3. `levels` gives each stage its level, and `timing` gives each level its clocks.
//! 4. `wiring` puts the stages into a `network`, and `sizes` widens its switches.
//!
//! `swings` then evaluates the network, `activity` and `standing` report its work, and `spice`
//! writes its deck.

mod activity;
mod blocks;
mod cascade;
mod closed;
mod domains;
mod fanout;
mod holding;
mod levels;
mod network;
mod open;
mod sizes;
mod spice;
mod standing;
mod swings;
mod timing;
mod wiring;

pub(super) use blocks::Blocks;

use super::logic::Logic;
use super::{Bench, Cycles, Deck, Event, Size};
use crate::Netlist;
use activity::Walker;
use network::{Net, Network};
use swings::read;

#[derive(Clone, Debug)]
pub(super) struct Bennett {
    walker: Walker,
    pub blocks: Blocks,
}

impl Bennett {
    pub fn open(logic: &Logic, lines: usize) -> Self {
        Self::sized(open::build(logic, lines))
    }

    pub fn closed(logic: Logic, undone: &Netlist, ports: &[usize]) -> Self {
        Self::sized(closed::build(logic, undone, ports))
    }

    pub fn size(&self) -> Size {
        let Network { nets, levels, ramps, .. } = &self.walker.network;
        let transistors = nets.iter().map(Net::transistors).sum();
        Size { transistors, levels: *levels, ramps: *ramps, critical_path: Default::default() }
    }

    pub fn results(&self, cycles: &Cycles) -> Vec<u64> {
        let nets = self.walker.network.evaluate(cycles);
        self.walker.network.results.iter().map(|&wire| read(&nets, wire).value).collect()
    }

    pub fn follow(&self, cycles: &Cycles, report: &mut dyn FnMut(usize, Event)) {
        let nets = self.walker.network.evaluate(cycles);
        for cycle in 0..cycles.count {
            self.walker.walk(&nets, cycle, &mut |event| report(cycle, event));
        }
    }

    pub fn deck(&self, deck: Deck, bench: &Bench) -> String {
        self.walker.network.deck(deck, bench)
    }

    fn sized((mut network, mut blocks): (Network, Blocks)) -> Self {
        network.size();
        blocks.measure_shapes(&network);
        Self { walker: Walker::new(network), blocks }
    }
}

#[cfg(test)]
mod tests;

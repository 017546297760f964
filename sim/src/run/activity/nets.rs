//! The nets whose counts tell what each gate did.

use std::sync::Arc;

use adiabat_circuits::nets::{Net, NetCount, NetLogic};
use adiabat_circuits::{Gate, Netlist};
use adiabat_traces::{Header, Totals};

use super::{Activity, GateActivity, joules};
use crate::Cpu;
use crate::cpu::interface::Moment;
use crate::engine::{NetWatch, Pins};

/// So many neighbouring gates that share a control rest together, as a block of transistors.
const MIN_BLOCK: usize = 4;

/// For each gate: whether its block is awake, whether it is enabled, and whether each target
/// changes.
pub(in crate::run) struct GateNets;

impl GateNets {
    pub fn watch(cpu: &Cpu) -> NetWatch {
        let netlist = cpu.netlist();
        let mut constants: Vec<Option<bool>> =
            netlist.lines().iter().map(|it| it.constant).collect();
        loop {
            let mut logic = NetLogic::default();
            let mut lines = entering(&mut logic, cpu, &constants);
            let gates = logic.gates(netlist.gates(), &mut lines);
            // An ancilla that the gates may leave changed must be read at the start of each cycle.
            let mut is_settled = true;
            for (constant, &end) in constants.iter_mut().zip(&lines) {
                is_settled &= constant.take_if(|value| end != Net::constant(*value)).is_none();
            }
            if is_settled {
                let nets =
                    gates.into_iter().zip(block_depths(netlist)).flat_map(|(nets, depth)| {
                        let own = [nets.enables[depth], nets.enables[nets.enables.len() - 1]];
                        own.into_iter().chain(nets.changes)
                    });
                return NetWatch { plan: logic.plan(nets.collect(), false), cycles: 0..u64::MAX };
            }
        }
    }

    /// `counts` are those of [`GateNets::watch`] in the run that had these totals.
    pub fn activity(
        cpu: &Arc<Cpu>,
        counts: &[NetCount],
        header: &Header,
        totals: &Totals,
    ) -> Activity {
        let (mut counts, mut gates, mut awake) =
            (counts.iter().map(|it| it.ones), Vec::new(), Vec::new());
        for (at, gate) in cpu.netlist().gates().iter().enumerate() {
            let [awake_cycles, enabled_cycles] = [(); 2].map(|()| counts.next().unwrap_or(0));
            let toggles_by_target = counts.by_ref().take(gate.targets().len()).collect();
            if !gate.only_checks() {
                let landauer_bits = gate.landauer_bits() * enabled_cycles as f64;
                gates.push(GateActivity {
                    gate: at,
                    toggles_by_target,
                    enabled_cycles,
                    landauer_bits,
                    joules: 0.0,
                });
                awake.push(awake_cycles);
            }
        }
        joules::share_out(cpu, header, totals, &mut gates, &awake);
        Activity { cpu: cpu.clone(), gates }
    }
}

/// The lines as the first gate finds them, from the bits of a sample.
fn entering(logic: &mut NetLogic, cpu: &Cpu, constants: &[Option<bool>]) -> Vec<Net> {
    let (interface, pins) = (&cpu.interface, Pins::new(cpu));
    let start = |(line, constant): (usize, &Option<bool>)| {
        constant.map_or_else(|| logic.input(line), Net::constant)
    };
    let mut lines: Vec<Net> = constants.iter().enumerate().map(start).collect();
    let unfetch = interface.unfetch.as_ref().map(|unfetch| (&unfetch.port, pins.unfetch));
    let ports = unfetch.into_iter().chain([(&interface.fetch.port, pins.fetch)]);
    for (port, pins) in ports.filter(|(port, _)| port.moment == Moment::BeforeGates) {
        for (line, pin) in port.slot.iter().zip(pins) {
            let data = logic.input(pin);
            lines[line.index()] = logic.xor(lines[line.index()], data);
        }
    }
    lines
}

/// For each gate, how many of its first controls are those of a block.
fn block_depths(netlist: &Netlist) -> Vec<usize> {
    let mut depths: Vec<usize> = vec![0; netlist.gates().len()];
    for (start, gates) in netlist.gates().windows(MIN_BLOCK).enumerate() {
        let shared_with = |gate: &Gate| {
            gate.controls.iter().zip(&gates[0].controls).take_while(|(a, b)| a == b).count()
        };
        let shared = gates.iter().map(shared_with).min().unwrap_or(0);
        depths[start..][..MIN_BLOCK].iter_mut().for_each(|depth| *depth = shared.max(*depth));
    }
    depths
}

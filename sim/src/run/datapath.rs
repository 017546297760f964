//! The block diagram of a CPU for its report, from the netlist or from what a trace says of it.

use adiabat_circuits::BlockDiagram;
use adiabat_isa::Program;
use adiabat_traces::{Datapath, FinishedReport, Header, Report};

use super::StoredTrace;
use crate::{Cpu, InputError, Machine, trace_header};

impl StoredTrace {
    /// Reads the rows into a report, with the block diagram of the CPU if that can be built again.
    pub fn report(mut self) -> Result<FinishedReport, InputError> {
        let datapath = rebuilt(self.reader.header());
        Ok(Report::read(&mut self.reader)?.with_datapath(datapath))
    }
}

pub(super) fn datapath(cpu: &Cpu) -> Option<Datapath> {
    let outermost = |path: &&str| path.split_once('.').map_or(*path, |(top, _)| top).to_owned();
    let stage_units = cpu.interface.stage_units.iter();
    let stage_units: Vec<Vec<String>> =
        stage_units.map(|paths| paths.iter().map(outermost).collect()).collect();
    let room = |unit: &str| {
        Datapath::room(stage_units.iter().filter(|units| units.iter().any(|it| it == unit)).count())
    };
    let svg = BlockDiagram::new(cpu.netlist(), None).ok()?.outline(room);
    Some(Datapath::new(svg, stage_units))
}

/// `None` if the trace's machine does not give the units and the stages that the trace has.
fn rebuilt(stored: &Header) -> Option<Datapath> {
    let machine = Machine::resembling(&stored.machine).ok()?;
    let cpu = machine.cpu().ok()?;
    let built = trace_header(&machine, &cpu, &Program::default());
    let is_alike = built.units() == stored.units() && built.pipeline == stored.pipeline;
    let mut datapath = datapath(&cpu).filter(|_| is_alike)?;
    datapath.is_exact = built.toggle_meters == stored.toggle_meters;
    Some(datapath)
}

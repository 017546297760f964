//! The likely cause of a fault, where the shape of the program suggests one.

use crate::{FaultKind, Op, Program};

impl Program {
    /// What the author probably left out, if the program met `fault`.
    pub fn advice(&self, fault: FaultKind) -> Option<String> {
        let FaultKind::FetchOutsideCode(address) = fault else { return None };
        if address == self.entry { self.missing_start() } else { self.missing_negation() }
    }

    fn missing_start(&self) -> Option<String> {
        let marked = self.instructions().find(|(_, instruction)| instruction.op == Op::Start);
        let (first, _) = marked.or_else(|| self.instructions().next())?;
        let label = self.labels.iter().find(|&(_, &at)| at == first);
        let entry = label.map_or_else(|| first.to_string(), |(name, _)| name.clone());
        Some(format!(
            "a run begins at address 0 unless it is told otherwise, so write `.start {entry}`"
        ))
    }

    /// A subroutine swaps its return offset out of BR, and must negate it to find its way back.
    fn missing_negation(&self) -> Option<String> {
        self.procedures.iter().find_map(|procedure| {
            let body = || procedure.addresses.clone().filter_map(|at| self.instruction(at));
            let swap = body().find(|instruction| matches!(instruction.op, Op::Swapbr | Op::Swb))?;
            let (name, register) = (&procedure.name, swap.registers[0]);
            if body().any(|it| it.op == Op::Neg && it.registers[0] == register) {
                return None;
            }
            let mnemonic = swap.op.row().mnemonic;
            Some(format!(
                "`{name}` has no `NEG ${register}` after its `{mnemonic}`, so it returns to the \
                 wrong place"
            ))
        })
    }
}

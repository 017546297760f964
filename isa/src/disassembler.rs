//! Programs as text that assembles to the same program.

use std::collections::BTreeMap;

use crate::assembler::is_name;
use crate::{Architecture, Cell, Encoding, Instruction, Operand, Output, Program, flow};

impl Architecture {
    /// One instruction as text, with a branch's target as its offset.
    ///
    /// A machine with the 16-bit encoding is written in Bob syntax, any other in PAL.
    pub fn format(&self, instruction: &Instruction) -> String {
        self.format_with_target(instruction, None)
    }

    fn format_with_target(&self, instruction: &Instruction, target: Option<&str>) -> String {
        let (prefix, separator) = match self.encoding() {
            Encoding::Bob16 => ("reg", ", "),
            Encoding::Wide => ("$", " "),
        };
        let signed = self.word().signed(instruction.number);
        let number = instruction.op.number().map(|role| match (target, role) {
            (Some(label), _) => label.to_owned(),
            (None, Operand::Offset) => format!("{signed:+}"),
            _ if self.range(role).contains(&signed.into()) => signed.to_string(),
            _ => instruction.number.to_string(),
        });
        let registers = instruction.named_registers().iter().map(|r| format!("{prefix}{r}"));
        let operands: Vec<String> = registers.chain(number).collect();
        let mnemonic = instruction.op.row().mnemonic;
        format!("{mnemonic} {}", operands.join(separator)).trim_end().to_owned()
    }
}

/// The text of a program. It keeps the program's labels, and makes one up for each other target.
///
/// ```
/// use adiabat_isa::{Architecture, assemble, disassemble};
///
/// let machine = Architecture::bob32();
/// let program = assemble("skip.pal", "bra 2\n neg r1\n bra -2", &machine).unwrap().program;
/// let text = disassemble(&program, &machine);
/// assert_eq!(assemble("again.pal", &text, &machine).unwrap().program.cells, program.cells);
/// ```
pub fn disassemble(program: &Program, machine: &Architecture) -> String {
    let (labels, word) = (labels(program, machine), machine.word());
    let label_at = |address: u64| Some(labels.get(&address)?.first()?.as_str());
    let is_bob = machine.encoding() == Encoding::Bob16;
    let mut text = String::from(if is_bob { "" } else { ";; pendulum pal file\n" });
    if let Some(entry) = label_at(program.entry).filter(|_| program.entry != 0) {
        text += &format!("        .start {entry}\n");
    }
    for output in &program.outputs {
        match output {
            Output::Register(register) => text += &format!("        .output r{register}\n"),
            Output::Memory(name, addresses)
                if is_name(name) && program.data_at(name).as_ref() == Some(addresses) =>
            {
                text += &format!("        .output {name}\n");
            }
            // Assembly can name only words that have a label.
            Output::Memory(..) => {}
        }
    }
    for address in 0..=program.cells.len() as u64 {
        for name in labels.get(&address).into_iter().flatten() {
            text += &if is_bob { format!("_{name}_\n") } else { format!("{name}:\n") };
        }
        let line = match program.cells.get(address as usize) {
            Some(Cell::Code(instruction)) => {
                let target = flow::target(program, word, address).and_then(label_at);
                machine.format_with_target(instruction, target)
            }
            Some(&Cell::Data(value)) => format!("DATA {}", word.signed(value)),
            None => break,
        };
        text += &format!("        {line}\n");
    }
    text
}

fn labels(program: &Program, machine: &Architecture) -> BTreeMap<u64, Vec<String>> {
    let end = program.cells.len() as u64;
    let mut labels: BTreeMap<u64, Vec<String>> = BTreeMap::new();
    for (name, &address) in program.labels.iter().filter(|&(name, &at)| is_name(name) && at <= end)
    {
        labels.entry(address).or_default().push(name.clone());
    }
    let targets = (0..end).filter_map(|address| flow::target(program, machine.word(), address));
    let entry = Some(program.entry).filter(|&entry| entry != 0);
    for address in targets.chain(entry).filter(|&address| address <= end) {
        labels.entry(address).or_insert_with(|| {
            let mut name = format!("L{address}");
            while program.labels.contains_key(&name) {
                name.push('x');
            }
            vec![name]
        });
    }
    labels
}

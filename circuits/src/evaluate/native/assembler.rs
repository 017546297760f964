//! Instructions and jumps, encoded by iced-x86 into executable memory.

use std::sync::Arc;

use iced_x86::{Code, Encoder, IcedError, Instruction, MemoryOperand, Register};
use memmap2::{Mmap, MmapMut};

/// Appends one instruction: `emit!(assembler, Xor_r64_rm64, RAX, RCX)`.
macro_rules! emit {
    ($assembler:expr, $code:ident $(, $operand:expr)*) => {
        emit!($assembler, (iced_x86::Code::$code) $(, $operand)*)
    };
    ($assembler:expr, ($code:expr)) => { $assembler.push(Ok(iced_x86::Instruction::with($code))) };
    ($assembler:expr, ($code:expr), $a:expr) => {
        $assembler.push(iced_x86::Instruction::with1($code, $a))
    };
    ($assembler:expr, ($code:expr), $a:expr, $b:expr) => {
        $assembler.push(iced_x86::Instruction::with2($code, $a, $b))
    };
    ($assembler:expr, ($code:expr), $a:expr, $b:expr, $c:expr) => {
        $assembler.push(iced_x86::Instruction::with3($code, $a, $b, $c))
    };
    ($assembler:expr, ($code:expr), $a:expr, $b:expr, $c:expr, $d:expr) => {
        $assembler.push(iced_x86::Instruction::with4($code, $a, $b, $c, $d))
    };
}
pub(crate) use emit;

/// A place in the code, which jumps may name before it is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label(usize);

pub(crate) struct Assembler {
    encoder: Encoder,
    length: usize,
    labels: Vec<Option<usize>>,
    /// Where each jump ends, and where it leads.
    jumps: Vec<(usize, Label)>,
}

/// Code that may be run, and no longer changed.
#[derive(Clone, Debug)]
pub(crate) struct Executable(Arc<Mmap>);

impl Executable {
    /// The address of the code that began at this [`Assembler::position`].
    #[inline]
    pub fn address(&self, position: usize) -> *const u8 {
        self.0[position..].as_ptr()
    }
}

/// The memory `offset` bytes after the address in `base`.
pub(crate) fn at(base: Register, offset: usize) -> MemoryOperand {
    MemoryOperand::with_base_displ(base, offset as i64)
}

impl Assembler {
    pub fn new() -> Self {
        Self { encoder: Encoder::new(64), length: 0, labels: Vec::new(), jumps: Vec::new() }
    }

    pub fn position(&self) -> usize {
        self.length
    }

    pub fn push(&mut self, instruction: Result<Instruction, IcedError>) {
        let encoded = instruction.and_then(|it| self.encoder.encode(&it, self.length as u64));
        self.length += encoded.expect("the generators write only instructions that exist");
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() - 1)
    }

    /// Lets `label` stand for the next instruction.
    pub fn bind(&mut self, label: Label) {
        self.labels[label.0] = Some(self.length);
    }

    /// A jump or a call of a kind whose last four bytes are its distance.
    pub fn jump(&mut self, kind: Code, to: Label) {
        self.push(Instruction::with_branch(kind, self.length as u64));
        self.jumps.push((self.length, to));
    }

    /// `None` if the system gives no executable memory.
    pub fn finish(mut self) -> Option<Executable> {
        let mut bytes = self.encoder.take_buffer();
        for (end, Label(label)) in self.jumps {
            let distance = self.labels[label].expect("every label is bound") as i64 - end as i64;
            bytes[end - 4..end].copy_from_slice(&i32::try_from(distance).ok()?.to_le_bytes());
        }
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        Some(Executable(Arc::new(memory.make_exec().ok()?)))
    }
}

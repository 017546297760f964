//! Bob images: one little-endian 16-bit word for each instruction, and nothing else.

use crate::{Architecture, Cell, Encoding, InstructionError, Origin, Program, SourceFile, flow};

/// Why a program has no image, or an image no program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum ImageError {
    #[error("a Bob image needs a machine with the Bob16 encoding, such as bob16")]
    Encoding,
    #[error("a Bob image holds only instructions, and address {0} holds DATA")]
    Data(u64),
    #[error("a Bob image starts at address 0, and this program starts at {0}")]
    Entry(u64),
    #[error("a Bob image is a whole number of 16-bit words, at least one, not {0} bytes")]
    Length(usize),
    #[error("the image is too long: this machine holds {0} instructions")]
    TooLong(usize),
    #[error("the word {word:#06x} at address {address} is not a Bob instruction")]
    Undefined { address: u64, word: u16 },
    #[error("at address {address}: {cause}")]
    Illegal { address: u64, cause: InstructionError },
}

impl ImageError {
    /// The address at fault, if there is one.
    pub fn address(&self) -> Option<u64> {
        match *self {
            Self::Data(address) | Self::Entry(address) => Some(address),
            Self::Undefined { address, .. } | Self::Illegal { address, .. } => Some(address),
            Self::Encoding | Self::Length(_) | Self::TooLong(_) => None,
        }
    }
}

/// The image of a program.
pub fn write_image(program: &Program, machine: &Architecture) -> Result<Vec<u8>, ImageError> {
    if machine.encoding() != Encoding::Bob16 {
        return Err(ImageError::Encoding);
    }
    let mut bytes = Vec::new();
    for (address, cell) in (0..).zip(&program.cells) {
        let Cell::Code(instruction) = cell else { return Err(ImageError::Data(address)) };
        machine.check(instruction).map_err(|cause| ImageError::Illegal { address, cause })?;
        bytes.extend((machine.encode(instruction) as u16).to_le_bytes());
    }
    if program.entry == 0 { Ok(bytes) } else { Err(ImageError::Entry(program.entry)) }
}

/// The program in an image. Its source is a listing in which line n shows the n-th word.
///
/// The machine may be any that has the image's instructions, whatever its own encoding.
pub fn read_image(name: &str, bytes: &[u8], machine: &Architecture) -> Result<Program, ImageError> {
    let (words, rest) = bytes.as_chunks();
    if words.is_empty() || !rest.is_empty() {
        return Err(ImageError::Length(bytes.len()));
    }
    if words.len() > machine.capacity() {
        return Err(ImageError::TooLong(machine.capacity()));
    }
    let bob = Architecture::bob16().with_word(machine.word().bits()).expect("the size is valid");
    let (mut program, mut text) = (Program::default(), String::new());
    for (address, word) in (0..).zip(words.iter().copied().map(u16::from_le_bytes)) {
        let instruction = bob.decode(word.into()).ok_or(ImageError::Undefined { address, word })?;
        machine.check(&instruction).map_err(|cause| ImageError::Illegal { address, cause })?;
        program.cells.push(Cell::Code(instruction));
        program.origins.push(Origin { file: 0, line: address as u32 + 1 });
        text += &(bob.format(&instruction) + "\n");
    }
    program.files.push(SourceFile { name: name.to_owned(), text });
    program.procedures = flow::procedures(&program, machine.word());
    Ok(program)
}

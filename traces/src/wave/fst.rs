//! GTKWave's compressed format.

use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use fst_writer::{
    FstBodyWriter, FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalId, FstSignalType,
    FstVarDirection, FstVarType, FstWriteError,
};

use super::dump::{ABOUT, Encoder, Kind};
use crate::PendingFile;

/// Changes are held in memory until they take this many bytes. More would not stay in the cache.
const BLOCK_BYTES: usize = 1 << 20;

type Out = BufWriter<PendingFile>;

/// First `header` is present, and then `body`.
pub(super) struct Fst {
    header: Option<FstHeaderWriter<Out>>,
    body: Option<FstBodyWriter<Out>>,
    signals: Vec<FstSignalId>,
    /// The first instant and the latest.
    times: Option<(u64, u64)>,
}

impl Fst {
    pub fn new(file: PendingFile) -> io::Result<Self> {
        let info = FstInfo {
            start_time: 0,
            timescale_exponent: -9,
            version: ABOUT.to_owned(),
            date: String::new(),
            file_type: FstFileType::Verilog,
        };
        let header = FstHeaderWriter::new(BufWriter::new(file), &info).map_err(cause)?;
        Ok(Self { header: Some(header), body: None, signals: Vec::new(), times: None })
    }

    fn header(&mut self) -> &mut FstHeaderWriter<Out> {
        self.header.as_mut().expect("declarations come first")
    }

    fn body(&mut self) -> &mut FstBodyWriter<Out> {
        self.body.as_mut().expect("values come after the declarations")
    }
}

impl Encoder for Fst {
    fn enter(&mut self, scope: &str) -> io::Result<()> {
        self.header().scope(scope, "", FstScopeType::Module).map_err(cause)
    }

    fn leave(&mut self) -> io::Result<()> {
        self.header().up_scope().map_err(cause)
    }

    fn declare(&mut self, name: &str, kind: Kind) -> io::Result<()> {
        let (signal, variable) = match kind {
            Kind::Bits(width) => (FstSignalType::bit_vec(width as u32), FstVarType::Wire),
            Kind::Real => (FstSignalType::real(), FstVarType::Real),
        };
        let name = match kind {
            Kind::Bits(width @ 2..) => format!("{name} [{}:0]", width - 1),
            _ => name.to_owned(),
        };
        let id = self.header().var(name, signal, variable, FstVarDirection::Implicit, None);
        self.signals.push(id.map_err(cause)?);
        Ok(())
    }

    fn end_declarations(&mut self) -> io::Result<()> {
        self.body = self.header.take().map(FstHeaderWriter::finish).transpose().map_err(cause)?;
        // An unknown value at the first instant must be written too.
        self.body().set_deduplicate(false);
        Ok(())
    }

    fn time(&mut self, time: u64) -> io::Result<()> {
        if self.body().size() >= BLOCK_BYTES {
            self.body().flush().map_err(cause)?;
        }
        self.times.get_or_insert((time, time)).1 = time;
        self.body().time_change(time).map_err(cause)
    }

    fn bits(&mut self, variable: usize, digits: &[u8]) -> io::Result<()> {
        let signal = self.signals[variable];
        self.body().signal_change(signal, digits).map_err(cause)
    }

    fn real(&mut self, variable: usize, value: f64) -> io::Result<()> {
        self.bits(variable, &value.to_le_bytes())
    }

    fn finish(self: Box<Self>) -> io::Result<PendingFile> {
        let out = self.body.expect("declarations were ended").finish().map_err(cause)?;
        let mut file = out.into_inner().map_err(io::IntoInnerError::into_error)?;
        if let Some((first, _)) = self.times.filter(|&(first, last)| 0 < first && first < last) {
            set_start_time(&mut file, first)?;
        }
        Ok(file)
    }
}

/// The library always starts at time 0, which viewers would show as a long stretch of nothing.
///
/// A block is its type, its length and its content. The header and each block of changes start
/// their content with their first time.
fn set_start_time(file: &mut PendingFile, time: u64) -> io::Result<()> {
    const HEADER: u8 = 0;
    const CHANGES: u8 = 8;
    let mut start = 0;
    loop {
        let mut head = [0; 9];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut head)?;
        let [kind, length @ ..] = head;
        if kind == HEADER || kind == CHANGES {
            file.write_all(&time.to_be_bytes())?;
        }
        if kind == CHANGES {
            return Ok(());
        }
        start += 1 + u64::from_be_bytes(length);
    }
}

/// The system's own words, such as "No space left on device", which the library's error hides.
fn cause(error: FstWriteError) -> io::Error {
    match error {
        FstWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}

//! Output that takes its name only when it is complete.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::TraceError;

/// A file that is written beside its destination and moved there by [`PendingFile::commit`].
/// If it is dropped instead, whatever was at the destination stays as it was.
#[derive(Debug)]
#[doc(hidden)]
pub struct PendingFile {
    file: File,
    path: PathBuf,
    /// The temporary name and the real one. A pipe or a device is written in place.
    rename: Option<(TempPath, PathBuf)>,
}

impl PendingFile {
    /// Starts a file that will become `path`.
    pub fn create(path: &Path) -> Result<Self, TraceError> {
        Self::open(path).map_err(TraceError::writing(path))
    }

    /// Writes a whole file.
    pub fn write_whole(path: &Path, contents: &[u8]) -> Result<(), TraceError> {
        let mut file = Self::create(path)?;
        file.write_all(contents).map_err(TraceError::writing(path))?;
        file.commit()
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<(), TraceError> {
        drop(self.file);
        let Some((temporary, target)) = self.rename else { return Ok(()) };
        temporary.persist(target).map_err(|failure| TraceError::writing(&self.path)(failure.error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Ok(Self { file: File::create(path)?, path: path.to_owned(), rename: None });
        }
        // A symbolic link is followed, not replaced.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(Path::new("."));
        let temporary = tempfile::Builder::new()
            .prefix(".adiabat-")
            .suffix(".part")
            .make_in(folder, |name| File::create_new(name))?;
        let (file, temporary) = temporary.into_parts();
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        Ok(Self { file, path: path.to_owned(), rename: Some((temporary, target)) })
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for PendingFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

//! The folder in which finished points are kept, one file each.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::PointOutcome;
use crate::{InputError, text};

/// The version of every file that a sweep writes.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// A JSON object with its version in front.
#[derive(Serialize, Deserialize)]
pub(crate) struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

impl<T: Serialize> Versioned<T> {
    pub fn text(content: T) -> String {
        let text = serde_json::to_string_pretty(&Self { version: FORMAT_VERSION, content });
        text.expect("results hold only numbers and text") + "\n"
    }
}

impl<T: DeserializeOwned> Versioned<T> {
    /// The outer error is an unreadable file or a later version, and the inner one damage.
    pub fn read(path: &Path) -> Result<Result<T, InputError>, InputError> {
        #[derive(Deserialize)]
        struct Version {
            version: u32,
        }
        let bytes = text::read_bytes(path)?;
        let text = match text::Text::decode(path.display(), &bytes) {
            Ok(text) => text,
            Err(damage) => return Ok(Err(damage)),
        };
        if let Ok(Version { version }) = serde_json::from_str(text.content())
            && version > FORMAT_VERSION
        {
            let message = format!(
                "this sweep file has format version {version}, \
                 and the latest that this release reads is version {FORMAT_VERSION}"
            );
            return Err(InputError::in_file(path.display(), message));
        }
        let file = serde_json::from_str::<Self>(text.content());
        Ok(file.map(|file| file.content).map_err(|error| text.error(error.line(), None, error)))
    }
}

/// Outcomes by the fingerprint of what was run.
#[derive(Debug)]
pub(super) struct Store {
    folder: PathBuf,
    /// Points with other recipes may still be the same run, and so share a file.
    written: Mutex<HashSet<u128>>,
}

impl Store {
    pub fn open(sweep_folder: &Path) -> Result<Self, InputError> {
        Ok(Self { folder: create_folder(sweep_folder.join("points"))?, written: Mutex::default() })
    }

    /// A damaged file counts as none, so that its point is run again.
    pub fn get(&self, fingerprint: u128) -> Result<Option<PointOutcome>, InputError> {
        let path = self.path(fingerprint);
        if !path.exists() {
            return Ok(None);
        }
        let outcome = Versioned::read(&path)?;
        Ok(outcome.inspect_err(|error| tracing::warn!("ignoring a damaged point: {error}")).ok())
    }

    pub fn put(&self, fingerprint: u128, outcome: &PointOutcome) -> Result<(), InputError> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(fingerprint);
        text::write(self.path(fingerprint), Versioned::text(outcome))
    }

    pub fn is_from_before(&self, fingerprint: u128) -> bool {
        !self.written.lock().unwrap_or_else(PoisonError::into_inner).contains(&fingerprint)
    }

    fn path(&self, fingerprint: u128) -> PathBuf {
        self.folder.join(format!("{fingerprint:032x}.json"))
    }
}

pub(crate) fn create_folder(path: PathBuf) -> Result<PathBuf, InputError> {
    match fs::create_dir_all(&path) {
        Ok(()) => Ok(path),
        Err(error) => Err(InputError::in_file(path.display(), format!("cannot create: {error}"))),
    }
}

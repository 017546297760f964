//! What some SPICE model files define, through all their includes and sections.

mod statements;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::InputError;
use crate::text::{self, SavedAs, Text};
use statements::{Statement, statements};

/// The deepest nesting of includes.
const MAX_DEPTH: usize = 64;
/// The most statements that are gone through. Those of a library count again for each section.
const MAX_STATEMENTS: usize = 1 << 26;

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Nmos,
    Pmos,
    Subcircuit,
}

#[derive(Clone, Debug)]
pub(super) struct Models {
    /// The models and subcircuits that a deck can name, in lower case.
    pub defined: BTreeMap<String, Kind>,
    /// The metres that a size of 1 stands for.
    pub scale: f64,
    /// Every file that was read.
    pub paths: Vec<PathBuf>,
}

struct File {
    text: Text,
    statements: Vec<(Statement, usize)>,
}

struct Reader {
    models: Models,
    /// Each file is read once, however many of its sections are used.
    files: HashMap<PathBuf, Rc<File>>,
    /// Each file and section that has been gone through, with whether that was inside a subcircuit.
    visited: HashSet<(PathBuf, Option<String>, bool)>,
    open_subcircuits: usize,
    statements_left: usize,
}

impl Models {
    /// Reads `files` and all that they include. With a section, they are libraries.
    pub fn read(files: &[PathBuf], section: Option<&str>) -> Result<Self, InputError> {
        let mut reader = Reader {
            models: Self { defined: BTreeMap::new(), scale: 1.0, paths: Vec::new() },
            files: HashMap::new(),
            visited: HashSet::new(),
            open_subcircuits: 0,
            statements_left: MAX_STATEMENTS,
        };
        for path in files {
            let (real_path, file) = reader.open(path)?;
            reader.scan(path, real_path, &file, section, 0)?;
        }
        Ok(Self { paths: reader.files.into_keys().collect(), ..reader.models })
    }
}

impl Reader {
    /// A file, with the path that it has whichever way it is reached.
    fn open(&mut self, path: &Path) -> Result<(PathBuf, Rc<File>), InputError> {
        let real_path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if !self.files.contains_key(&real_path) {
            let text = text::read(path)?;
            check_encoding(&text)?;
            let file = File { statements: statements(text.content()), text };
            self.files.insert(real_path.clone(), Rc::new(file));
        }
        let file = self.files[&real_path].clone();
        Ok((real_path, file))
    }

    /// Notes what a file defines within `section`, or else outside any.
    fn scan(
        &mut self,
        path: &Path,
        real_path: PathBuf,
        file: &File,
        section: Option<&str>,
        depth: usize,
    ) -> Result<(), InputError> {
        let (text, is_inner) = (&file.text, self.open_subcircuits > 0);
        if !self.visited.insert((real_path, section.map(str::to_owned), is_inner)) {
            return Ok(());
        }
        let too_many = || {
            let message = format!("the models come to more than {MAX_STATEMENTS} statements");
            InputError::in_file(text.name(), message)
        };
        self.statements_left =
            self.statements_left.checked_sub(file.statements.len()).ok_or_else(too_many)?;
        let (mut inside, known) = (None, self.models.defined.len());
        for (statement, line) in &file.statements {
            let refuse = |cause: String| text.error(*line, None, cause);
            match statement {
                Statement::Section(name) => inside = Some(name.as_str()),
                Statement::EndOfSection => inside = None,
                _ if inside != section => {}
                Statement::Include { .. } if depth == MAX_DEPTH => {
                    return Err(refuse(format!("includes nest at most {MAX_DEPTH} deep")));
                }
                Statement::Include { file: name, section } => {
                    let path = path.with_file_name("").join(name);
                    let unread = |error| refuse(format!("cannot include a file: {error}"));
                    let (real_path, file) = self.open(&path).map_err(unread)?;
                    self.scan(&path, real_path, &file, section.as_deref(), depth + 1)?;
                }
                Statement::Subcircuit(name) => {
                    self.define(name, Kind::Subcircuit);
                    self.open_subcircuits += 1;
                }
                Statement::EndOfSubcircuit => {
                    self.open_subcircuits = self.open_subcircuits.saturating_sub(1);
                }
                Statement::Model(name, kind) => self.define(name, *kind),
                Statement::Scale(scale) => {
                    self.models.scale =
                        scale.ok_or_else(|| refuse("the scale is no number".to_owned()))?;
                }
            }
        }
        file.check_section(section, is_inner || self.models.defined.len() > known)
    }

    /// A deck cannot name what is inside a subcircuit. The bins `nch.1`, `nch.2` and so on are one
    /// model.
    fn define(&mut self, name: &str, kind: Kind) {
        let binned = name.rsplit_once('.').filter(|(_, bin)| bin.parse::<u32>().is_ok());
        let name = binned.map_or(name, |(model, _)| model);
        if self.open_subcircuits == 0 {
            self.models.defined.entry(name.to_owned()).or_insert(kind);
        }
    }
}

impl File {
    /// Refuses a section that is not there, and a library that is of no use without one.
    fn check_section(&self, wanted: Option<&str>, was_of_use: bool) -> Result<(), InputError> {
        let names = self.statements.iter().filter_map(|(statement, _)| match statement {
            Statement::Section(name) => Some(name.as_str()),
            _ => None,
        });
        let fault = match wanted {
            Some(wanted) if names.clone().any(|name| name == wanted) => return Ok(()),
            Some(wanted) => format!("there is no section `{wanted}`"),
            None if was_of_use || names.clone().next().is_none() => return Ok(()),
            None => "this is a library".to_owned(),
        };
        let names: Vec<&str> = names.collect();
        let remedy = match names[..] {
            [] => "it has no sections".to_owned(),
            _ => format!("choose one of {} with --section", names.join(", ")),
        };
        Err(InputError::in_file(self.text.name(), format!("{fault}: {remedy}")))
    }
}

/// ngspice reads the file itself, and understands fewer kinds of text than [`text::read`].
fn check_encoding(text: &Text) -> Result<(), InputError> {
    let cause = match text.saved_as() {
        SavedAs { is_utf16: true, .. } => "UTF-16",
        SavedAs { has_byte_order_mark: true, .. } => "a byte-order mark",
        SavedAs { ends_lines_in_cr_alone: true, .. } => "lines that end in CR alone",
        _ => return Ok(()),
    };
    let message = format!("ngspice cannot read {cause}; save the file as plain UTF-8 with LF");
    Err(InputError::in_file(text.name(), message))
}

//! The model files of a process: which transistors to take from them, and how a deck names those.

use std::path::{Path, PathBuf};

use adiabat_circuits::transistors::{Device, Devices};
use adiabat_traces::{Recipe, Technology};

use super::models::{Kind, Models};
use super::workload::process_of;
use crate::InputError;
use crate::input::diagnostic::first_few;

/// One of the two types of transistor.
#[derive(Clone, Copy)]
struct Polarity {
    kind: Kind,
    title: &'static str,
    /// The option that chooses it.
    option: &'static str,
    /// A subcircuit with one of these in its name is taken for such a transistor.
    hints: [&'static str; 3],
}

const N_TYPE: Polarity = Polarity {
    kind: Kind::Nmos,
    title: "n-type",
    option: "--nmos",
    hints: ["nfet", "nmos", "nch"],
};
const P_TYPE: Polarity = Polarity {
    kind: Kind::Pmos,
    title: "p-type",
    option: "--pmos",
    hints: ["pfet", "pmos", "pch"],
};

/// Model files, as a kit ships them.
#[derive(Clone, Debug)]
pub struct Kit {
    files: Vec<PathBuf>,
    section: Option<String>,
    models: Models,
}

impl Kit {
    /// Reads `files` and all that they include. With a section, they are libraries.
    pub fn read(files: &[PathBuf], section: Option<&str>) -> Result<Self, InputError> {
        let section = section.map(str::to_lowercase);
        let models = Models::read(files, section.as_deref())?;
        let absolute = |file: &PathBuf| std::path::absolute(file).unwrap_or_else(|_| file.clone());
        Ok(Self { files: files.iter().map(absolute).collect(), section, models })
    }

    /// Every file that a deck with these models reads.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.models.paths.iter().map(PathBuf::as_path)
    }

    /// The transistors with which a technology was characterised, from these files.
    pub fn devices_of(&self, technology: &Technology) -> Result<Devices, InputError> {
        let process = process_of(technology)?;
        let (volts, kelvin) = (technology.supply_volts, technology.temperature_kelvin);
        let mut recipe = process.recipe.clone();
        // A card of the same process may give its one pair of transistors other names.
        for (name, polarity) in [(&mut recipe.nmos, N_TYPE), (&mut recipe.pmos, P_TYPE)] {
            if let (None, [only]) = (self.kind_of(name), &self.names(polarity)[..]) {
                *name = (*only).to_owned();
            }
        }
        self.devices(&recipe, volts, process.wire_farads, kelvin)
    }

    /// Puts the files' names in `recipe`, and the one transistor of each type where it has none.
    pub(super) fn complete(&self, recipe: &mut Recipe) -> Result<(), InputError> {
        let file_name =
            |file: &PathBuf| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        (recipe.models, recipe.section) =
            (self.files.iter().map(file_name).collect(), self.section.clone());
        let wanted = [(&mut recipe.nmos, N_TYPE), (&mut recipe.pmos, P_TYPE)];
        for (name, polarity) in wanted.into_iter().filter(|(name, _)| name.is_empty()) {
            let [only] = self.names(polarity)[..] else {
                let message = format!("choose the transistor with {}", polarity.option);
                return Err(self.error(message, polarity));
            };
            *name = only.to_owned();
        }
        Ok(())
    }

    pub(super) fn devices(
        &self,
        recipe: &Recipe,
        supply_volts: f64,
        wire_farads: f64,
        kelvin: f64,
    ) -> Result<Devices, InputError> {
        let device = |name: &str, wanted: Polarity, width: f64| {
            let kind =
                self.kind_of(name).filter(|kind| [wanted.kind, Kind::Subcircuit].contains(kind));
            let missing =
                || self.error(format!("there is no {} transistor `{name}`", wanted.title), wanted);
            let [w, l, reach] = [width, recipe.length_metres, recipe.diffusion_metres]
                .map(|x| x / self.models.scale);
            let (area, perimeter) = (w * reach, 2.0 * (w + reach));
            Ok::<Device, InputError>(Device {
                model: name.to_owned(),
                is_subcircuit: kind.ok_or_else(missing)? == Kind::Subcircuit,
                parameters: format!(
                    "w={w:.6e} l={l:.6e} ad={area:.4e} as={area:.4e} pd={perimeter:.4e} ps={perimeter:.4e}"
                ),
            })
        };
        let include = |file: &PathBuf| match &self.section {
            Some(section) => format!(".lib \"{}\" {section}", file.display()),
            None => format!(".include \"{}\"", file.display()),
        };
        Ok(Devices {
            includes: self.files.iter().map(include).collect(),
            nmos: device(&recipe.nmos, N_TYPE, recipe.nmos_width_metres)?,
            pmos: device(&recipe.pmos, P_TYPE, recipe.pmos_width_metres)?,
            supply_volts,
            wire_farads,
            kelvin,
        })
    }

    fn kind_of(&self, name: &str) -> Option<Kind> {
        self.models.defined.get(&name.to_lowercase()).copied()
    }

    /// The models of one type, and the subcircuits that are named like one.
    fn names(&self, Polarity { kind, hints, .. }: Polarity) -> Vec<&str> {
        let is_one = |(name, own): &(&String, &Kind)| {
            **own == kind
                || **own == Kind::Subcircuit && hints.iter().any(|hint| name.contains(hint))
        };
        self.models.defined.iter().filter(is_one).map(|(name, _)| name.as_str()).collect()
    }

    fn error(&self, message: String, polarity: Polarity) -> InputError {
        let names = self.names(polarity);
        let found =
            if names.is_empty() { "none of that type".into() } else { first_few(names.iter()) };
        let file = self.files.first().map(|file| file.display().to_string()).unwrap_or_default();
        InputError::in_file(file, format!("{message}: the models define {found}"))
    }
}

//! From exact counts to joules.

mod frequency;
mod prices;
mod ramp;
mod technology;

pub use frequency::{Band, CurvePoint, EnergyCurve};
pub(crate) use prices::Tariff;
pub use prices::{Energy, Prices};
pub use ramp::{landauer_joules_per_bit, ramp_joules};
pub use technology::{Activity, Drive, OperatingPoint, Technology, TechnologyError};

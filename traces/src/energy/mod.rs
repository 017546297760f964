//! From exact counts to joules.

mod frequency;
mod operating_point;
mod prices;
mod ramp;
mod technology;

pub use frequency::{Band, CurvePoint, EnergyCurve};
pub use operating_point::OperatingPoint;
pub(crate) use prices::Tariff;
pub use prices::{Energy, Prices};
pub use ramp::ramp_joules;
pub use technology::{Activity, Drive, Technology, TechnologyError};

//! The crate through its public interface, on made-up runs.

mod damage;
mod formats;
mod inspection;
mod pricing;
mod sample;

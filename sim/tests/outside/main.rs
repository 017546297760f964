//! Checks against material and tools from outside the project; one that is missing is a failure.
//!
//! Run them with `cargo test -p adiabat --test outside`.

#[path = "../common/mod.rs"]
mod common;

mod janus;
mod pal;

/// The path of a file or folder in the `shared` folder beside the checkout.
fn shared(name: &str) -> String {
    let path = format!("{}/../../shared/{name}", env!("CARGO_MANIFEST_DIR"));
    assert!(std::path::Path::new(&path).exists(), "{path} is missing");
    path
}

/// A JSON file in the `shared` folder.
fn shared_json(name: &str) -> serde_json::Value {
    let text = std::fs::read_to_string(shared(name)).expect("a readable file");
    serde_json::from_str(&text).expect("valid JSON")
}

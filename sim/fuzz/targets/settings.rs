//! The text decoder, and machine, technology and suite files. A technology must price a circuit.
#![no_main]

use std::sync::LazyLock;

use adiabat::suite::Suite;
use adiabat::text::Text;
use adiabat::transistors::Workload;
use adiabat::{Machine, parse_technology};
use adiabat_circuits::transistors::Family;
use adiabat_circuits::{Adder, Lines};

static WORKLOAD: LazyLock<Workload> = LazyLock::new(|| {
    let adder = Adder::Takahashi.netlist(2).unwrap();
    Workload::open(&adder, Family::Bennett, vec![Lines::new(&adder); 2]).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = Text::decode("fuzz.ron", bytes) else { return };
    // A machine's unit could name any file of this computer.
    let names_a_path = text.content().contains("ile") && text.content().contains(['/', '\\']);
    let technology = parse_technology(&text);
    let errors = [
        if names_a_path { None } else { Machine::parse(&text).err() },
        technology.and_then(|technology| WORKLOAD.energy(&technology, None)).err(),
        Suite::parse(text).err(),
    ];
    assert!(errors.iter().flatten().all(|error| !error.diagnostics.is_empty()));
});

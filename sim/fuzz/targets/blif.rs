//! BLIF, as Yosys also writes it for Verilog: whatever is imported must evaluate and be written
//! readably. Of Verilog itself the product reads only enough to leave its testbenches out.
#![no_main]

#[path = "../../src/circuit/testbench.rs"]
mod testbench;

use adiabat_circuits::{Format, Import, Lines};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let lines = |text: &str| text.matches('\n').count();
    assert_eq!(lines(&testbench::without_testbenches(text)), lines(text));
    let Ok(Import { netlist, .. }) = Import::from_blif(text, None) else { return };
    netlist.evaluate(&mut Lines::new(&netlist)).expect("imported gates take every input");
    let written = Format::Ron.write(&netlist).expect("RON holds any netlist");
    Format::Ron.read("again", &written).expect(&written);
});

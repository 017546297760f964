//! What names a circuit's lines: files of vectors, and the lists of `--hold` and its kin.
#![no_main]

use std::sync::LazyLock;

use adiabat::text::Text;
use adiabat::{Circuit, Machine};
use adiabat_circuits::{Notation, Wiring};

static ADDER: LazyLock<Circuit> =
    LazyLock::new(|| Circuit::find("cuccaro+carry:4", &Machine::load("bob16").unwrap()).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let netlist = ADDER.netlist();
    let vectors = ADDER.usable_vectors(&Text::new("fuzz", text), &Notation::new(netlist));
    assert!(vectors.iter().flatten().all(|input| netlist.output(input).is_ok()));
    let (name, list) = text.split_once('=').unwrap_or(("x", text));
    let wiring = Wiring::default;
    for wiring in [wiring().rename(name, list), wiring().hold(list, 1), wiring().garbage(list)] {
        assert!(netlist.wired(&wiring).iter().all(|wired| wired.gates() == netlist.gates()));
    }
});

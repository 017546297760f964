//! .real, .tfc and RON netlists: whatever is accepted must evaluate, and be written readably.
#![no_main]

use adiabat_circuits::{Format, Lines};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for format in [Format::Real, Format::Tfc, Format::Ron] {
        let Ok(parsed) = format.read("fuzz", text) else { continue };
        let netlist = parsed.netlist;
        if netlist.gates().len() + netlist.lines().len() > 10_000 {
            continue;
        }
        // A value outside a gate's domain is an answer too.
        let _ = netlist.evaluate(&mut Lines::new(&netlist));
        for other in Format::ALL {
            let Ok(written) = other.write(&netlist) else { continue };
            if other.is_readable() {
                let again = other.read("again", &written).expect(&written).netlist;
                assert!(again.lines().len() >= netlist.lines().len());
            }
        }
    }
});

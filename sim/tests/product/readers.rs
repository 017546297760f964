//! Good files with a few words changed: each is used without a panic, or refused by name.

use std::fmt::Display;

use adiabat::cli::numbers;
use adiabat::suite::{Suite, Tester};
use adiabat::sweep::{Grid, Sweep};
use adiabat::text::Text;
use adiabat::transistors::Workload;
use adiabat::{Circuit, InputError, LoadOptions, Machine, ProgramSource, parse_technology};
use adiabat_circuits::transistors::Family;
use adiabat_circuits::{Direction, Format, Notation, Wiring};
use adiabat_isa::Architecture;
use adiabat_traces::{Technology, TraceReader};
use fastrand::Rng;

use crate::common::Sandbox;

const STRANGERS: [&str; 14] = [
    "",
    "0",
    "1",
    "-1",
    "65",
    "1e999",
    "NaN",
    "4294967296",
    "18446744073709551615",
    "é",
    "\"",
    "(",
    "..",
    "\n",
];

/// `text` with up to three of its words replaced, by others of its own or by strangers.
fn changed(text: &str, rng: &mut Rng) -> String {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut pieces: Vec<&str> = Vec::new();
    for piece in text.split_inclusive(|c| !is_in_word(c)) {
        let (word, mark) = piece.split_at(piece.trim_end_matches(|c| !is_in_word(c)).len());
        pieces.extend([word, mark].into_iter().filter(|it| !it.is_empty()));
    }
    let is_word = |at: &usize| pieces[*at].starts_with(is_in_word);
    let words: Vec<usize> = (0..pieces.len()).filter(is_word).collect();
    for _ in 0..rng.usize(1..=3) {
        let at = if rng.u8(..8) == 0 {
            rng.usize(..pieces.len())
        } else {
            words[rng.usize(..words.len())]
        };
        let own = pieces[words[rng.usize(..words.len())]];
        pieces[at] = if rng.bool() { own } else { STRANGERS[rng.usize(..STRANGERS.len())] };
    }
    pieces.concat()
}

/// Gives `read` the sample and so many changed copies. It must take some and refuse some, and
/// every refusal must mention `name`.
#[track_caller]
fn try_changes<E: Display>(
    name: &str,
    sample: &str,
    count: usize,
    mut read: impl FnMut(&str) -> Result<(), E>,
) {
    read(sample).unwrap_or_else(|error| panic!("the sample is refused: {error}"));
    let (mut rng, mut refused) = (Rng::with_seed(1), 0);
    for text in (0..count).map(|_| changed(sample, &mut rng)) {
        if let Err(error) = read(&text) {
            assert!(error.to_string().contains(name), "{error}\n{text}");
            refused += 1;
        }
    }
    assert!((1..count).contains(&refused), "{refused} of {count} were refused");
}

fn adder() -> Circuit {
    Circuit::find("takahashi+carry:2", &Machine::load("bob16").unwrap()).unwrap()
}

#[test]
fn a_characterised_technology_gives_finite_joules() {
    let (_, sample) = Technology::all_presets().find(|(name, _)| *name == "sky130").unwrap();
    let workloads = [Family::Bennett, Family::StaticCmos].map(|family| {
        Workload::open(adder().netlist(), family, adder().random_vectors(3)).unwrap()
    });
    try_changes("own.ron:", sample, 1000, |text| {
        let technology = parse_technology(&Text::new("own.ron", text))?;
        for workload in &workloads {
            let joules = workload.energy(&technology, None).unwrap().joules_per_cycle;
            assert!(joules.is_none_or(|joules| joules.is_finite() && joules >= 0.0), "{text}");
        }
        Ok::<(), InputError>(())
    });
}

#[test]
fn a_machine_with_a_wired_unit_gives_its_units() {
    let sandbox = Sandbox::new();
    sandbox.run(&["circuit", "convert", "takahashi:8", "own.ron"]).succeeds();
    let sample = r#"Machine(version: 1, name: "own", word: 8, registers: 4, groups: [Bob],
        organisation: Lean, adder: Wired(file: "own.ron", lines: (rename: {"a": "a[0]..a[7]"})))"#;
    try_changes("own", sample, 1000, |text| {
        Machine::parse(&Text::new(sandbox.path("own-machine.ron").display(), text))?
            .units()
            .map(drop)
    });
}

#[test]
fn a_suite_gives_a_result_for_its_case() {
    let sample = r#"Suite(version: 1, cases: [Circuit(name: "sum", netlist: "cuccaro:3",
        lines: (rename: {"x": "a"}, hold: {"b[2]": 1}, garbage: ["x"]),
        vectors: [("x=2 b=4", "b=6")], budget: (gates: 46, maslov_cost: 100.5))])"#;
    try_changes("own.ron:", sample, 1000, |text| {
        let suite = Suite::parse(Text::new("own.ron", text))?;
        let report = Tester::default().run(&[suite], &mut |_| {});
        assert!(report.cases.len() == 1 && (text != sample || report.passed()), "{text}");
        Ok::<(), InputError>(())
    });
}

#[test]
fn vectors_have_outputs() {
    let circuit = adder();
    let notation = Notation::new(circuit.netlist());
    try_changes("own.txt:", "# sums\na=1 b=0x2\na=-1 # b is 0\n", 1000, |text| {
        let vectors = circuit.usable_vectors(&Text::new("own.txt", text), &notation)?;
        assert!(vectors.iter().all(|input| circuit.netlist().output(input).is_ok()), "{text}");
        Ok::<(), InputError>(())
    });
}

#[test]
fn a_list_of_lines_is_held_as_it_is_selected() {
    let circuit = adder();
    try_changes("`", "a[1]..a[0]:1, b", 1000, |list| {
        let lines = circuit.netlist().select(list, Direction::In)?;
        let held = circuit.netlist().wired(&Wiring::default().hold(list, 0)).unwrap();
        assert!(lines.iter().all(|line| held.lines()[line.index()].constant == Some(false)));
        Ok::<(), adiabat_circuits::WiringError>(())
    });
}

#[test]
fn a_qc_file_is_written_back_with_its_gates() {
    let sample = ".v a b c\n.i a b\n.o c\nBEGIN\nH c\nZ a b c\nH c\ntof a' b\nswap a b\nEND";
    try_changes("line ", sample, 2000, |text| {
        let netlist = Format::Qc.read("own", text)?.netlist;
        let again = Format::Qc.read("own", &Format::Qc.write(&netlist).unwrap()).unwrap().netlist;
        assert_eq!(again.gates(), netlist.gates(), "{text}");
        Ok::<(), adiabat_circuits::ReadError>(())
    });
}

#[test]
fn janus_with_globals_compiles_to_legal_code() {
    let sample = "; doubles\nn size[3]\nprocedure twice\n  if n # 0 then size[1] += n * 2 fi n # 0\n\
                  procedure start\n  n += 4 ; call twice\n  call TWICE\n  n : size[2]\n  write n";
    let machine = Architecture::bob32();
    try_changes("own.ja:", sample, 300, |text| {
        let source = ProgramSource::from_text("own.ja", text)?;
        let program = source.load(&machine, &LoadOptions::default())?.program;
        program.instructions().for_each(|(_, instruction)| machine.check(instruction).unwrap());
        Ok::<(), InputError>(())
    });
}

#[test]
fn the_description_of_a_trace_with_loads_gives_a_price_for_each_unit() {
    let sandbox = Sandbox::new();
    sandbox.write("neg.bob", "NEG $1");
    sandbox.run(&["run", "neg.bob", "-w", "8", "--tech", "sky130", "--trace", "t.csv"]).succeeds();
    try_changes("t.csv", &sandbox.read("t.csv.json"), 300, |text| {
        let mut reader = TraceReader::open(&sandbox.write("t.csv.json", text).path("t.csv"))?;
        while reader.next_rows()?.is_some() {}
        let totals = reader.read_totals()?;
        assert!(!reader.header().energy_by_unit(&totals).is_empty());
        Ok::<(), adiabat_traces::TraceError>(())
    });
}

#[test]
fn a_kept_point_of_a_sweep_never_changes_the_cycles_or_the_toggles() {
    let sandbox = Sandbox::new();
    let mut grid = Grid::new(sandbox.write("neg.bob", "NEG $1").path("neg.bob").to_str().unwrap());
    grid.machines = vec!["bob16".to_owned()];
    let (points, sweep) = (grid.points().unwrap(), Sweep::new(sandbox.path("sweep")));
    let first = *sweep.run(&points).unwrap().points[0].outcome.measurement().unwrap();
    let kept =
        std::fs::read_dir(sandbox.path("sweep/points")).unwrap().next().unwrap().unwrap().path();
    try_changes("", &std::fs::read_to_string(&kept).unwrap(), 100, |text| {
        std::fs::write(&kept, text).unwrap();
        let result = sweep.run(&points)?.points.remove(0);
        let now = result.outcome.measurement().expect(text);
        assert_eq!((now.cycles, now.toggles), (first.cycles, first.toggles), "{text}");
        if result.is_reused { Ok(()) } else { Err(InputError::new("it was run again")) }
    });
}

/// Python's keywords come to these readers as text too.
#[test]
fn the_value_of_an_option_is_in_its_range() {
    try_changes("", "1_000..2,000", 1000, |text| {
        numbers::range(text).map(|it| assert!(it.start < it.end))
    });
    try_changes("", "99.5%", 1000, |text| {
        numbers::share(text).map(|it| assert!((0.0..=1.0).contains(&it)))
    });
    try_changes("", "2.5e3", 1000, |text| {
        let whole: u64 = numbers::whole(text)?;
        assert!(
            text.trim().parse::<f64>().ok().is_none_or(|float| float == whole as f64),
            "{text}"
        );
        Ok::<(), String>(())
    });
}

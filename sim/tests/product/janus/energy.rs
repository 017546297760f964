//! What each construct erases and logs, measured on the gates.

use adiabat::{Cpu, Engine, Exchange, Simulation};
use adiabat_isa::{Architecture, SourceFile};
use adiabat_programs::janus::{self, Operation, Options};
use adiabat_traces::Status;

struct Bench(Architecture, Cpu);

#[derive(Debug)]
struct Measured {
    erased: f64,
    peak_log_bits: u64,
    garbage_words: u64,
    cycles: u64,
}

impl Bench {
    fn new(word: u32) -> Self {
        let machine = Architecture::bob32().with_word(word).unwrap();
        let cpu = Cpu::new(&machine).unwrap();
        Self(machine, cpu)
    }

    fn measure(&self, text: String) -> Measured {
        let source = SourceFile { name: "test.ja".into(), text };
        let compiled =
            janus::compile(&source, &self.0, &Options::default(), &mut janus::no_includes);
        let compiled = compiled.unwrap_or_else(|error| panic!("{error}: {}", source.text));
        let mut gauge = compiled.layout.gauge();
        let mut watcher = |seen: Exchange| gauge.exchange(seen.address, seen.stored);
        let simulation = Simulation::new(&self.1, &compiled.program).engine(Engine::Gate);
        let outcome = simulation.on_exchange(&mut watcher).run(&mut ()).unwrap();
        assert_eq!(outcome.status, Status::Finished, "{:?}: {}", outcome.fault, source.text);
        let totals = outcome.totals.unwrap();
        let meters = self.1.meters().erasures().iter().zip(&totals.erasures);
        Measured {
            erased: meters.map(|(meter, &count)| meter.bits * count as f64).sum(),
            peak_log_bits: gauge.peak_log_bits(),
            garbage_words: compiled.layout.garbage(&outcome.state, &outcome.devices.memory).words,
            cycles: totals.cycles,
        }
    }

    /// Checks what `body` erases as it stands, and what it logs in a block that is then unrolled.
    #[track_caller]
    fn assert_costs(&self, body: &str, erased: f64, logged: u32) {
        let plain = self.measure(program(body));
        assert!(
            (plain.erased - erased).abs() < 1e-9 && plain.peak_log_bits == 0,
            "{body}: {plain:?}"
        );
        let undone = self.measure(program(&format!("log {{ {body} }} unroll")));
        let found = (undone.erased, undone.peak_log_bits, undone.garbage_words);
        assert_eq!(found, (0.0, logged.into(), 0), "{body}");
    }
}

/// No variable is an output, so any that `unroll` fails to restore is garbage.
fn program(body: &str) -> String {
    format!(
        "procedure add(int a, int b) a += b  procedure clear(int a) a := 0
         procedure main() input int x = 5, y = 3, z, flag = 1, a[3] = {{1, 2}}  i8 small = -3  {body}"
    )
}

#[test]
fn every_control_row_of_the_first_table() {
    for w in [16, 32, 64] {
        let bench = Bench::new(w);
        for (body, erased, logged) in [
            ("goto on  x += 1  comefrom on", 1, 1),
            ("if x < y goto on  x += 1  comefrom on", 1, 1),
            ("if x < y goto on  x += 1  goto on  x += 2  comefrom on", 1 + w, 1 + w),
            ("if x > y goto on  x += 1  goto on  x += 2  comefrom on", 1 + w, 1 + w),
            ("if x < y goto on  if x = y goto on  comefrom on", 1, 1),
            ("protected if x > y { z += 5 } else { z -= 1 }", 0, 0),
            ("if x > y { x -= 5 } else { z -= 1 }", 1, 1),
            ("if x < y { x -= 5 }", 1, 1),
            ("for i = 1 to x { z += i }", 0, 0),
            ("protected for i = 1; i * 3 < x + 9; i += y { z += i }", 0, 0),
            ("call add(x, y)", 0, 0),
        ] {
            bench.assert_costs(body, erased.into(), logged);
        }
    }
}

#[test]
fn a_general_loop_logs_one_counter_and_takes_linear_time() {
    let bench = Bench::new(32);
    let general_for = |rounds: u32| format!("for _z := 0; z < {rounds}; z += 1 {{ x += z }}");
    for rounds in [0, 1, 2, 3, 6, 7, 100] {
        let counter = 2 * (rounds + 1u32).ilog2() + 1;
        bench.assert_costs(&general_for(rounds), (rounds + 1).into(), counter);
    }
    bench.assert_costs("while x > 0 { x -= 2 }", 4.0, 5);
    let [a, b, c] = [70, 80, 90]
        .map(|l| bench.measure(program(&format!("log {{ {} }}", general_for(l)))).cycles);
    assert!((b - a).abs_diff(c - b) < (b - a) / 4, "{a} {b} {c}");
}

#[test]
fn every_assignment_costs_what_the_manual_says() {
    for w in [16, 32] {
        let bench = Bench::new(w);
        for (body, bits) in [
            ("x := y", w),
            ("a[flag] := a[1] * x", w),
            ("small := x", 8),
            ("_z := x", 0),
            ("x := x + y - 1", 0),
            ("flag := 0, assert 0 <= flag <= 1", 1),
            ("erase x, assert -2 <= x && x < 6", 3),
            ("erase x, assert x = y + 2", 0),
            ("erase x, assert x % 2 = 1", w),
            ("erase a", 3 * w),
            ("x &= 5", w - 2),
            ("x |= 0b1101", 3),
            ("x &= y + 1", w),
            ("(x, y) := (y, x)", 0),
            ("(_z, x) := (x, 0)", 0),
            ("(x, y) := (x + y, 0)", w),
            ("(x, y) := (y * 2, x * 2)", 2 * w),
            ("scratch int t[2] = {x}", 2 * w),
            ("call clear(x)  call clear(a[0])", 2 * w),
            ("new(z, 3)  z.[2] += x", 0),
        ] {
            bench.assert_costs(body, bits.into(), bits);
        }
        for body in ["x &= y", "a[1] |= x"] {
            bench.assert_costs(body, f64::from(w) * (4.0f64 / 3.0).log2(), w);
        }
    }
}

#[test]
fn compiled_assignments_never_pay_less_than_the_bound() {
    const VALUES: [&str; 16] = [
        "a",
        "b",
        "0",
        "a + b",
        "b - a",
        "a ^ b",
        "a & b",
        "b & a",
        "a | b",
        "a & 3",
        "b | 0x71",
        "a & b & 6",
        "a & (b + b)",
        "a + a",
        "a << 3",
        "b + 5",
    ];
    const PROMISES: [&str; 5] = ["", "", ", assert b = 0", ", assert 0 <= a < 5", ", assert a = b"];
    let (bench, mut random) = (Bench::new(8), fastrand::Rng::with_seed(4));
    let mut pick = |items: &[&'static str]| items[random.usize(..items.len())];
    let from_the_paper = [
        "(a, b) := (a & b, b)",
        "(a, b) := (a | b, b)",
        "(a, b) := (a + b, b)",
        "(a, b) := (a + b, 0)",
        "(a, b) := (a ^ b, 0)",
        "(a, b, _c) := (a, b, a & b)",
        "(a, _b) := (a, a)",
        "a := 0, assert 0 <= a <= 1",
    ];
    let mut operations = from_the_paper.map(String::from).to_vec();
    operations.extend((0..120).map(|_| {
        let (targets, promise) = (pick(&["a, b", "a, b", "a, _b", "b, a"]), pick(&PROMISES));
        format!("({targets}) := ({}, {}){promise}", pick(&VALUES), pick(&VALUES))
    }));
    for (at, operation) in operations.iter().enumerate() {
        let bound = Operation::parse(operation).unwrap().cost(8).unwrap().landauer_bits;
        let paid = bench.measure(format!("procedure main() int a, b, c {operation}")).erased;
        let is_tight = (paid - bound).abs() < 1e-9;
        assert!(
            is_tight || paid > bound && at >= from_the_paper.len(),
            "{operation}: {paid} for {bound}"
        );
    }
}

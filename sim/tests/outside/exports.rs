//! What is exported, as other tools read it: Icarus, Yosys, ABC and librsvg.

use std::fmt::Write as _;
use std::process::Command;

use adiabat::{Circuit, Machine};
use adiabat_circuits::{Format, Line, Lines, Netlist, Notation, Port, Verilog};

use crate::circuits::{corpus, vectors};
use crate::common::{Ran, Sandbox};

/// Table gates, enables, a partial domain, and names that no tool would take as they are.
const AWKWARD: &str = r#"(
    name: "module",
    lines: ["wire", "1st", "a.b", "a_b", (name: "k", constant: 1)],
    tables: [(name: "t", rows: [("000", "110"), ("100", "110"), ("011", "001"), ("111", "010")])],
    gates: [
        Fredkin(["-wire", "k"], "a.b", "a_b"), When(["a_b"], [Table("t", ["wire", "1st", "a.b"])]),
        OrKeep("wire", "a_b"), EndTrue("k"),
    ],
)"#;

fn tool(sandbox: &Sandbox, program: &str, arguments: &[&str]) -> String {
    Ran::of(Command::new(program).args(arguments).current_dir(sandbox.path(""))).succeeds().stdout
}

/// The smaller files with their recorded inputs, and other netlists with random ones.
fn samples() -> Vec<(Netlist, Vec<Lines>)> {
    let mut samples = Vec::new();
    for (path, record) in corpus().iter().filter(|(_, record)| record["gates"].as_u64() < Some(700))
    {
        let netlist = Circuit::read(path).unwrap().netlist().clone();
        let notation = Notation::new(&netlist);
        let inputs = vectors(record).0.iter().map(|input| notation.input(input).unwrap()).collect();
        samples.push((netlist, inputs));
    }
    let machine = Machine::load("bob32").unwrap();
    let built_in = ["conventional:8", "draper+carry:16", "alu:8", "register-file:8"];
    let built_in = built_in.map(|name| Circuit::find(name, &machine).unwrap().netlist().clone());
    for netlist in built_in.into_iter().chain([Format::Ron.read("", AWKWARD).unwrap().netlist]) {
        let inputs = Notation::new(&netlist).random_inputs("*", 40, 1).unwrap();
        samples.push((netlist, inputs));
    }
    samples
}

/// Runs the module in `file` in Icarus, and compares every line and the fault port.
fn assert_icarus_agrees(sandbox: &Sandbox, file: &str, netlist: &Netlist, inputs: &[Lines]) {
    let (module, last) = (Verilog::new(netlist), netlist.lines().len() - 1);
    let connect = |ports: &[Port], vector: &str| -> String {
        let bit = |line: &Line| format!("{vector}[{}]", line.0);
        let bits = |port: &Port| port.lines.iter().rev().map(bit).collect::<Vec<_>>().join(", ");
        ports.iter().map(|port| format!(".{}({{{}}}),\n", port.name, bits(port))).collect()
    };
    let mut bench = format!(
        "module bench; reg [0:{last}] x; wire [0:{last}] y; wire f;\n{} it({}{}.fault(f));\n\
         initial begin\n",
        module.module(),
        connect(module.inputs(), "x"),
        connect(module.outputs(), "y"),
    );
    for input in inputs {
        let show = r#"if (f) $display("fault"); else $display("%b", y);"#;
        writeln!(bench, "x = {}'b{input}; #1 {show}", last + 1).unwrap();
    }
    sandbox.write("bench.v", bench + "end\nendmodule\n");
    tool(sandbox, "iverilog", &["-g2005", "-o", "bench", "bench.v", file]);
    let shown =
        |input| netlist.output(input).map_or("fault".to_owned(), |output| output.to_string());
    let expected: Vec<String> = inputs.iter().map(shown).collect();
    assert_eq!(
        tool(sandbox, "vvp", &["bench"]).lines().collect::<Vec<_>>(),
        expected,
        "{}",
        netlist.name()
    );
}

#[test]
fn icarus_gives_the_same_outputs_from_the_verilog() {
    let sandbox = Sandbox::new();
    for (netlist, inputs) in samples() {
        sandbox.write("circuit.v", Format::Verilog.write(&netlist).unwrap());
        assert_icarus_agrees(&sandbox, "circuit.v", &netlist, &inputs);
        if !netlist.has_v_gates() {
            sandbox.write("circuit.ron", Format::Ron.write(&netlist).unwrap());
            sandbox
                .run(&["circuit", "convert", "circuit.ron", "words.v", "--word-wide"])
                .succeeds();
            assert_icarus_agrees(&sandbox, "words.v", &netlist, &inputs);
        }
    }
}

#[test]
fn yosys_reads_the_same_circuit_from_the_blif() {
    let sandbox = Sandbox::new();
    for (netlist, inputs) in samples()
        .into_iter()
        .rev()
        .enumerate()
        .filter(|(at, _)| at < &5 || at % 3 == 0)
        .map(|(_, sample)| sample)
    {
        sandbox.write("circuit.blif", Format::Blif.write(&netlist).unwrap());
        let script =
            "read_blif -wideports circuit.blif; check -assert; write_verilog -noattr read.v";
        tool(&sandbox, "yosys", &["-q", "-p", script]);
        assert_icarus_agrees(&sandbox, "read.v", &netlist, &inputs);
    }
}

#[test]
fn abc_agrees_with_our_verdicts_on_adders() {
    let sandbox = Sandbox::new();
    sandbox.run(&["circuit", "convert", "takahashi", "right.real"]).succeeds();
    sandbox.write(
        "wrong.real",
        sandbox.read("right.real").replace(".end", "t4 a_3 a_9 b_1 b_30\n.end"),
    );
    sandbox.run(&["circuit", "convert", "takahashi", "first.blif"]).succeeds();
    for (other, code, verdict) in
        [("right.real", 0, "are equivalent"), ("wrong.real", 1, "NOT EQUIVALENT")]
    {
        sandbox.run(&["circuit", "equiv", "draper", other]).exits(code);
        sandbox.run(&["circuit", "convert", other, "second.blif"]).succeeds();
        let said = tool(&sandbox, "yosys-abc", &["-c", "cec first.blif second.blif"]);
        assert!(said.contains(verdict), "{said}");
    }
}

#[test]
fn librsvg_renders_the_drawings() {
    let sandbox = Sandbox::new();
    sandbox.write("awkward.ron", AWKWARD.replace("1st", "<&>"));
    for circuit in ["awkward.ron", "draper+carry:8"] {
        sandbox.run(&["circuit", "draw", circuit, "-o", "picture.svg", "--fold", "900"]).succeeds();
        assert!(tool(&sandbox, "rsvg-convert", &["picture.svg"]).contains("PNG"));
    }
}

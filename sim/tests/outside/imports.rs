//! Verilog comes in by way of Yosys, and ABC checks what goes back out.

use std::process::Command;

use serde_json::json;

use crate::common::{Ran, Sandbox};

/// Three bijections, under names that say nothing or the wrong thing.
const GATES: &str = "module toffoli(input a, b, c, output p, q, r);
  assign p = a, q = a ^ b, r = a & b ^ c;
endmodule
module choose(input s, x, y, output t, output reg u, v);
  assign t = s;
  always @* if (s) {u, v} = {y, x}; else {u, v} = {x, y};
endmodule
module full(input a, b, c, d, output p, q, r, s);
  assign p = a, q = b, r = a ^ b ^ c, s = (a ^ b) & c ^ a & b ^ d;
endmodule
";

const UNIT: &str = "module unit(input [2:0] a, b, input pick, output [2:0] y, output both);
  wire [3:1] carry;
  wire [2:0] sum;
  wire [3:0] picks;
  assign picks[0] = pick, both = a[0] & b[2];
  toffoli low(a[0], b[0], 1'b0, , sum[0], carry[1]);
  genvar i;
  generate
    for (i = 1; i < 3; i = i + 1) full upper(a[i], b[i], carry[i], 1'b0, , , sum[i], carry[i + 1]);
    for (i = 0; i < 3; i = i + 1) choose last(picks[i], sum[i], b[i], picks[i + 1], y[i], );
  endgenerate
endmodule
module bench;
  reg clock;
  unit tested(.pick(clock));
  initial forever #5 clock = ~clock;
endmodule
";

#[test]
fn a_design_keeps_its_reversible_modules_and_its_function() {
    let sandbox = Sandbox::new();
    sandbox.write("the gates.v", GATES).write("unit.v", UNIT);
    let import = ["circuit", "import", "unit.v", "the gates.v", "-o", "unit.ron", "--json"];
    let report = sandbox.run(&import).succeeds().json();
    let mut kept = report["kept"].as_array().unwrap().clone();
    kept.sort_by_key(|it| it["uses"].as_u64());
    let expected = [("toffoli", "Peres", 1), ("full", "table", 2), ("choose", "Fredkin", 3)];
    let entry = |(module, gate, uses)| json!({"module": module, "gate": gate, "uses": uses});
    assert_eq!(kept, expected.map(entry));
    assert_eq!(report["ordinary"][0]["ands"], 1);
    assert_eq!(report["stats"]["landauer_bits"], 1.0);
    let table = sandbox.run(&["circuit", "table", "unit.ron", "--function"]);
    table.prints("pick -> y[0] y[1] y[2] both\n");

    sandbox.run(&["circuit", "convert", "unit.ron", "ours.blif", "--function"]).succeeds();
    for (operator, verdict) in [("+", "are equivalent"), ("-", "NOT EQUIVALENT")] {
        let specification = format!(
            "module wanted(input [2:0] in_a, in_b, input in_pick, output [2:0] out_y, output out_both);
             assign out_y = in_pick ? in_b : in_a {operator} in_b, out_both = in_a[0] & in_b[2]; endmodule"
        );
        sandbox.write("wanted.v", specification);
        let tool = |name: &str, arguments: &[&str]| {
            Ran::of(Command::new(name).args(arguments).current_dir(sandbox.path(""))).succeeds()
        };
        tool("yosys", &["-q", "-p", "read_verilog wanted.v; synth; write_blif wanted.blif"]);
        tool("yosys-abc", &["-c", "cec ours.blif wanted.blif"]).prints(verdict);
    }
}

#[test]
fn what_is_not_combinational_is_refused_at_its_line() {
    let cases = [
        ("assign y = a & ~y;", "loop"),
        ("always @* if (a) y = b;", "latch"),
        ("always @(posedge a) y <= b;", "flip-flop"),
        ("wire loose; assign y = a & loose;", "nothing drives it"),
        ("assign y = a +;", "syntax error"),
    ];
    for (body, cause) in cases {
        let sandbox = Sandbox::new();
        let kind = if body.starts_with("always") { "reg" } else { "wire" };
        sandbox
            .write("m.v", format!("module m(input a, b, output {kind} y);\n{body}\nendmodule\n"));
        sandbox.run(&["circuit", "import", "m.v"]).exits(2).complains(cause).complains("m.v:2");
    }
}

#[test]
fn a_file_is_refused_in_its_own_language() {
    let sandbox = Sandbox::new();
    let import =
        |name: &str, text: &str| sandbox.write(name, text).run(&["circuit", "import", name]);
    let module = "module m(input logic a, output logic y);\nalways_comb y = ~a;\nendmodule\n";
    import("m.v", module).succeeds();
    import("m.sv", &module.replace("~a", "a +")).exits(2).complains("m.sv:2");
    import("bench.v", "module bench; endmodule").exits(2).complains("no module with ports");
}

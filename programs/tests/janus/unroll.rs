//! An `unroll` gives back what its `log` changed, or faults.

use adiabat_programs::janus::Options;

use crate::support::{assert_ends, assert_faults, try_run};

const PROCEDURES: &str = "procedure add(int u, int v) u += v  procedure first(int u, int p) u += p.[0]
    procedure keep(int u) log { u := 0 }  procedure both(int u, int v, int w) log { u += v } w += 1 unroll";

fn program(body: &str) -> String {
    format!("{PROCEDURES}\nprocedure main() int x, y = 2, z, p, a[3], m[2][2] u8 b stack s\n{body}")
}

#[test]
fn a_change_that_spoils_an_unroll_is_a_fault() {
    for body in [
        "log { x += y } y += 1",
        "log { x ^= y } x += 1",
        "log { b += y } call add(y, 1)",
        "log { call add(x, a[y]) } a[2] += 1",
        "log { a[y] += 1 } y -= 1",
        "log { m[0][y - 1] += 1  m[1][2 - y] -= 1 } y -= 1",
        "log { x <=> y } y += 1",
        "log { for i = 1 to y { x += i } } y += 1",
        "log { protected if y > 2 { x += 1 } } y += 1",
        "log { local int t = y  x += t  delocal int t = y } y += 1",
        "push(5, s) log { local int t  pop(t, s) t += y push(t, s) delocal int t } y += 1",
        "new(p, 1) log { p.[0] += y } y += 1",
        "new(p, 1) log { call first(x, p) } p.[0] += 1",
        "log { x += y } constant int y = 3",
        "log { x += y } scratch int t = 1  y += t",
        "log { x += y } log { z += x } y += 1 unroll",
        "log { x := 0 } call keep(y)",
    ] {
        for word in [16, 32, 64] {
            assert_faults(&program(&format!("{body}\nunroll // !")), word, "before its `unroll`");
        }
    }
    for body in [
        "call both(x, y, y)",
        "uncall both(x, y, y)",
        "log { x += y } comefrom on  y += 1  if y < 4 goto on  unroll",
    ] {
        let (_, message) = try_run(&program(body), 32, &Options::default()).unwrap_err();
        assert!(message.contains("before its `unroll`"), "{body}: {message}");
    }
}

#[test]
fn a_change_that_leaves_the_block_as_it_was_is_allowed() {
    for (body, a, z) in [
        ("log { x += y } y += 1  z += y  y -= 1  unroll", 0, 3),
        ("log { a[0] += y  a[2] := 7 } a[1] += a[0]  unroll", 2, 0),
        ("log { push(y, s)  push(4, s) } push(9, s)  pop(z, s)  unroll", 0, 9),
        ("log { new(p, 2)  p.[0] += y } p.[1] += 5  z += p.[1]  p.[1] -= 5  unroll", 0, 5),
        ("log { log { x := 4 } x += 1  a[1] := x  x -= 1  unroll } z += a[1]  unroll", 0, 5),
        ("log { x += y } comefrom on  z += x  if z < 6 goto on  unroll", 0, 6),
    ]
    .map(|(body, a, z)| (program(body), a, z))
    {
        let state = format!(
            "a = [0, {a}, 0], b = 0, m = [[0, 0], [0, 0]], p = 0, s = [], x = 0, y = 2, z = {z}"
        );
        assert_ends(&body, &state);
    }
}

#[test]
fn results_may_be_copied_to_new_blocks_before_the_unroll() {
    let body =
        "log { new(p, 1)  new(x, 1)  p.[0] += 7 } new(z, 1)  z.[0] += p.[0]  unroll  y += z.[0]";
    let run = try_run(&program(body), 32, &Options::default()).unwrap();
    assert!(run.state().contains("p = 0, s = [], x = 0, y = 9"), "{}", run.state());
}

#[test]
fn the_check_logs_nothing_and_is_left_out_where_nothing_can_be_disturbed() {
    let cost = |between: &str, checks| {
        let text = program(&format!("log {{ x += y }} {between} unroll"));
        let run = try_run(&text, 32, &Options::default().checks(checks)).unwrap();
        assert_eq!((run.gauge.peak_log_bits(), run.garbage.words), (0, 0));
        run.instructions
    };
    assert_eq!(cost("z += x", true), cost("z += x", false));
    assert!(cost("y += 1 z += y y -= 1", true) > cost("y += 1 z += y y -= 1", false));
}

//! The paper's constructs, includes and the heap.

use adiabat_isa::SourceFile;
use adiabat_programs::janus::{self, Options};

use crate::support::{assert_ends, execute, machine, run, source, try_run};

#[test]
fn tuples_read_before_they_write() {
    assert_ends(
        "procedure main() int a = 1, b = 2, c = 3, t, i, v[3] = {5, 6, 7}
           (a, b, c) := (b, c, a)  (_t, a) := (a, 0)  (i, v[i]) := (2, v[1] + i)  (v[1], v[i]) := (v[i], v[1])",
        "a = 0, b = 3, c = 1, i = 2, t = 2, v = [6, 7, 6]",
    );
}

#[test]
fn loops_run_as_often_as_they_say() {
    assert_ends(
        "procedure double(int i) local int t = i  i += t  delocal int t = i / 2
         procedure main() int n = 7, r[6], i
           for j = 3 to n - 6 { r[0] += 1 }
           for j = n by -3 to 0 { r[1] += j }
           for j = -2 by 4 to n { r[2] += j }
           protected for j = 1; j < 20; call double(j) { r[3] += j }
           protected for j = n; j < 0; j += 1 { r[4] += 1 }
           for _i := 1; i < n; i += 2 { r[5] += i }",
        "i = 7, n = 7, r = [0, 12, 6, 31, 0, 9]",
    );
}

#[test]
fn an_else_without_braces_belongs_to_the_janus_if() {
    assert_ends(
        "procedure main() int x, y
           if x = 1 then if y { y := 5 } else if y = 0 then y += 2 fi y = 2 fi x = 1
           if x { x := 7 } else if y = 2 { x := 8 } else { x := 9 }",
        "x = 8, y = 2",
    );
}

#[test]
fn jumps_go_backward_and_unroll() {
    let count = "comefrom again  n += 1  if n = 2 goto again  if n < 5 goto again";
    assert_ends(
        &format!("procedure main() int n, r  log {{ {count} }} r += n unroll"),
        "n = 0, r = 5",
    );
    assert_ends(&format!("procedure main() int n  {count}"), "n = 5");
}

#[test]
fn what_an_outer_log_records_does_not_bury_an_inner_one() {
    assert_ends(
        "procedure find(int x, int out) log { x := x * 3  if x > 4 { x := x + x } } out := x + out  out &= 63  unroll
         procedure twice(int x, int out) log { call find(x, out) } scratch int t = out  unroll  out := t
         procedure main() int x = 2, y = 9, r  log { call twice(x, y)  call find(y, x) } r += x * 100 + y  unroll",
        "r = 21, x = 2, y = 9",
    );
}

#[test]
fn a_log_can_outlive_its_procedure() {
    let procedures =
        "procedure keep(int x) log { x := 5 }  procedure undo(int x) unroll { x := 5 }";
    let kept =
        run(&format!("{procedures} procedure main() int x = 3, y = 4 call keep(x) call keep(y)"));
    assert_eq!((kept.garbage.log_bits, kept.garbage.words, kept.garbage.bits), (64, 2, 64));
    let main =
        "procedure main() int x = 3, y = 4 call keep(x) call keep(y) call undo(y) uncall keep(x)";
    assert_ends(&format!("{procedures} {main}"), "x = 3, y = 4");
}

#[test]
fn the_log_is_packed_to_the_bit_at_any_word_size() {
    let text = "procedure main() int x = 5, n = 100, r
        log { for i = 1 to n { x := (x * 3 + i) % 7, assert 0 <= x < 7 } } r += x  unroll";
    let last = (1..=100).fold(5, |x, i| (x * 3 + i) % 7);
    for word in [11, 16, 33, 64] {
        let run = try_run(text, word, &Options::default()).unwrap();
        assert_eq!(run.state(), format!("n = 100, r = {last}, x = 5"));
        assert_eq!((run.gauge.peak_log_bits(), run.garbage.words), (300, 0));
    }
}

#[test]
fn the_heap_reuses_blocks_and_any_history_can_be_uncalled() {
    let churn = "record Pair { first, second }
        procedure churn(int p[], int rounds)
          for i = 1 to rounds {
            local int at = (i * i + i / 3) % size(p)
              if p[at] = 0 then new(p[at], at % 3 * 2 + 2)  p[at].second += at
              else p[at].second -= at  delete(p[at], at % 3 * 2 + 2) fi p[at] != 0
            delocal int at = (i * i + i / 3) % size(p)
          }";
    let main = "procedure main() int p[7] call churn(p, 150)";
    assert_ends(&format!("{churn} {main} uncall churn(p, 150)"), "p = [0, 0, 0, 0, 0, 0, 0]");
    let once = run(&format!("{churn} {main}"));
    assert!(
        once.gauge.peak_words() <= 7 + 3 * 3 + 2 * 5 + 2 * 9 + 8,
        "{}",
        once.gauge.peak_words()
    );
    assert!(once.garbage.words > 0);
    assert_eq!(
        run(&format!("{churn} procedure main() output int p[7] output heap call churn(p, 150)"))
            .garbage
            .words,
        0
    );
}

#[test]
fn fields_pass_by_reference() {
    assert_ends(
        "record Node { key, next }
         procedure append(int list, int key)
           if list { call append(list.next, key) } else { new(list, Node)  list.key += key }
         procedure main() int list, sum
           log { for k = 1 to 3 { call append(list, k * k) } }
           sum += list.key + list.next.key + list.next.next.key
           unroll",
        "list = 0, sum = 14",
    );
}

#[test]
fn garbage_is_what_is_neither_output_nor_as_it_began() {
    let run = run("procedure main() input int kept = 1, spoiled = 2, used = 3  output int r  int work[3] stack s
        r += kept  spoiled += 1  used := 0  work[1] += 1  push(7, s)");
    assert_eq!((run.garbage.words, run.garbage.bits), (4, 4 * 32));
}

#[test]
fn peak_space_counts_what_is_open_at_once() {
    let space =
        |body: &str| run(&format!("procedure main() int n = 50, a[10] {body}")).gauge.peak_words();
    let array =
        |name: &str, inner: &str| format!("local int {name}[n] {inner} delocal int {name}[n] ");
    assert_eq!(space("skip"), 11);
    assert_eq!(space(&array("b", "skip").repeat(2)), 61);
    assert_eq!(space(&array("b", &array("c", "skip"))), 111);
    assert_eq!(space("stack s for i = 1 to n { push(i + 0, s) }"), 62);
}

#[test]
fn includes_are_read_once_and_their_main_is_ignored() {
    let mut loader = |_: &str, path: &str| {
        let text = match path {
            "a.ja" => {
                "include \"b.ja\" procedure add(int x) x += STEP  procedure main() error(\"no\")"
            }
            "b.ja" => "include \"a.ja\" const STEP = WORD_BITS / 2",
            _ => "\nprocedure broken(",
        };
        Ok(SourceFile { name: path.into(), text: text.into() })
    };
    let (machine, options) = (machine(32, 32), Options::default());
    let text = "include \"a.ja\" #include \"b.ja\" procedure main() int x call add(x)";
    let compiled = janus::compile(&source(text), &machine, &options, &mut loader).unwrap();
    assert_eq!(execute(&compiled, &machine).unwrap().state(), "x = 16");
    let error =
        janus::compile(&source("include \"c.ja\""), &machine, &options, &mut loader).unwrap_err();
    assert_eq!((error.file.as_str(), error.line), ("c.ja", 2));
}

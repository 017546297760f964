//! Every example of the paper's sections on the transdichotomous model and on promises.

use adiabat_programs::janus::{CostError, Operation};

#[track_caller]
fn assert_costs(operation: &str, bits: impl Fn(f64) -> f64) {
    for word in [4, 5] {
        let cost = Operation::parse(operation).unwrap().cost(word).unwrap().landauer_bits;
        assert!((cost - bits(word.into())).abs() < 1e-12, "{operation} costs {cost} at w = {word}");
    }
}

#[test]
fn the_free_examples_are_free() {
    for operation in [
        "(a, b, _c) = (a, b, a + b)",
        "(a, _b) = (a, a)",
        "(a, b) = (a, b - a)",
        "(a, b) = (a + b, b)",
        "(a) = (a + 5)",
        "(a, b, _c) = (a / b, a % b, b)",
        "(a, b) = (a, a ^ b)",
        "(a, b, _c) = (a, b, a & b)",
        "(a, b, _c) = (a, b, a < b)",
        "(a, b, c) = (a + b + c, b, c)",
        "a = a + b + c",
        "(x, y, z) = (x + y + z, x, z)",
    ] {
        assert_costs(operation, |_| 0.0);
    }
}

#[test]
fn the_examples_of_one_word_cost_w() {
    for operation in [
        "(a, b, c) = (a, b, a + b)",
        "(a) = (0)",
        "(a, b) = (a & b, 0)",
        "(a, b) = (a ^ b, 0)",
        "(a, b) = (a + b, 0)",
        "(a, b) = (b, b)",
        "a := b",
    ] {
        assert_costs(operation, |w| w);
    }
}

#[test]
fn shifts_and_promises_cost_what_they_lose() {
    assert_costs("(a) = (a << 3)", |_| 3.0);
    assert_costs("(a) = (a >> 3)", |_| 3.0);
    assert_costs("a = a / 4", |_| 2.0);
    assert_costs("a = a / 4, assert a % 2 = 0", |_| 1.0);
    assert_costs("IsTrue = 0, assert 0 <= IsTrue <= 1", |_| 1.0);
    assert_costs("x = x / y, assert x % 6 = 0 && y > 0 && 6 % y = 0", |_| 0.0);
}

#[test]
fn the_rule_corrects_three_examples() {
    for operation in ["(a, b) = (a & b, b)", "(a, b) = (a | b, b)"] {
        assert_costs(operation, |w| w * (4.0f64 / 3.0).log2());
    }
    let multiplication = "(a, b, _c) = (a, a * b >> w, a * b % 2 ** w)";
    assert_costs(multiplication, |w| 2.0 * w - (4f64.powf(w) - w.exp2() + 1.0).log2());
    assert_costs(&format!("{multiplication}, assert a != 0"), |_| 0.0);
    assert_costs("(a, b) = (a % b, b)", |_| 1.0);
    assert_costs("(a, b) = (a % b, b), assert b = 3", |w| w - 3f64.log2());
}

#[test]
fn what_cannot_be_enumerated_is_refused() {
    let cost = |operation: &str, word| Operation::parse(operation).unwrap().cost(word);
    assert_eq!(cost("a = b", 32), Err(CostError::TooLarge { bits: 64, largest_word: 12 }));
    assert_eq!(cost("a = 0, assert a > 99", 4), Err(CostError::Empty(4)));
    assert_eq!(cost("a = 0", 0), Err(CostError::Word(0)));
    assert_eq!(cost("a = 3 ** (a * 99) / 5", 4), Err(CostError::Overflow));
    assert_eq!(cost("a = 3 ** (a * 99)", 4).unwrap().image, 4);
    assert_eq!(cost("a = a / b", 2).unwrap().undefined, 4);
    assert_eq!(cost("a = b ? a / b : a", 2).unwrap().undefined, 0);
    assert!(Operation::parse("a[0] = 1").unwrap_err().message.contains("plain variable"));
}

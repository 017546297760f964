//! AVL trees and binary heaps, against `BTreeSet` and `BinaryHeap`.

use std::collections::{BTreeSet, BinaryHeap};

use fastrand::Rng;

use crate::{Case, Ran, key_lists};

/// Checks the links and the balance under a node, collects its keys, and gives its height.
fn walk(ran: &Ran, node: i64, above: i64, keeps_heights: bool, keys: &mut Vec<i64>) -> i64 {
    if node == 0 {
        return 0;
    }
    let [left, right, parent, key, count, height, balance] = ran.block(node);
    assert_eq!((parent, count), (above, 1));
    let left = walk(ran, left, node, keeps_heights, keys);
    keys.push(key);
    let right = walk(ran, right, node, keeps_heights, keys);
    assert!((right - left).abs() <= 1, "key {key} is out of balance");
    let expected = if keeps_heights { (1 + left.max(right), 0) } else { (0, right - left) };
    assert_eq!((height, balance), expected, "key {key}");
    1 + left.max(right)
}

fn check_avl_trees(case: usize, keys: &[i64], steps: &[(i64, i64)]) {
    let mut model = BTreeSet::from_iter(keys.iter().copied());
    let added = model.len() as i64;
    let result = |&(op, key): &(i64, i64)| match op {
        0 => model.contains(&key),
        1 => model.insert(key),
        _ => model.remove(&key),
    };
    let results: Vec<i64> = steps.iter().map(result).map(i64::from).collect();
    let (ops, operands): (Vec<i64>, Vec<i64>) = steps.iter().copied().unzip();
    for (name, is_standard) in [("avl_tree", true), ("avl_tree_reversible", false)] {
        let case = Case::new(name, case).counted("keys", "n", keys).counted("ops", "m", &ops);
        let case = case.list("operands", operands.clone());
        let ran = if is_standard { case.run() } else { case.run_keeping_log() };
        assert_eq!((ran.number("added"), ran.list("results", ops.len())), (added, results.clone()));
        let (tree, mut found) = (ran.number("tree"), Vec::new());
        let [root, .., count] = ran.block::<5>(tree);
        walk(&ran, root, tree, is_standard, &mut found);
        assert_eq!((count, found), (model.len() as i64, Vec::from_iter(model.clone())), "{name}");
    }
}

#[test]
fn avl_trees_stay_ordered_and_balanced() {
    let mut random = Rng::with_seed(1);
    for (case, keys) in key_lists().iter().enumerate() {
        check_avl_trees(case, keys, &[]);
        let step = |_| (random.i64(0..3), random.i64(-12..12));
        check_avl_trees(case, keys, &Vec::from_iter((0..120).map(step)));
    }
}

#[test]
fn avl_trees_can_be_emptied_in_any_order() {
    let mut random = Rng::with_seed(2);
    let mut keys: Vec<i64> = (0..150).collect();
    for (case, deleted) in [40, 75, 110, 149, 150].into_iter().enumerate() {
        let built = keys.clone();
        random.shuffle(&mut keys);
        check_avl_trees(case, &built, &Vec::from_iter(keys[..deleted].iter().map(|&key| (2, key))));
    }
}

#[test]
fn binary_heaps_give_their_maximum() {
    let mut random = Rng::with_seed(1);
    for (case, keys) in key_lists().iter().enumerate() {
        let mut model = BinaryHeap::from(keys.clone());
        let (mut ops, mut operands, mut results) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..case * 6 {
            let (is_insert, key) = (model.is_empty() || random.u8(0..3) == 0, random.i64(-20..20));
            model.extend(is_insert.then_some(key));
            ops.push(i64::from(!is_insert));
            operands.push(key);
            results.push(if is_insert { 0 } else { model.pop().unwrap() });
        }
        for name in ["binary_heap", "binary_heap_reversible"] {
            let case = Case::new(name, case).counted("keys", "n", keys).counted("ops", "m", &ops);
            let case = case.list("operands", operands.clone());
            let ran =
                if name.ends_with("reversible") { case.run_keeping_log() } else { case.run() };
            assert_eq!(ran.list("results", ops.len()), results, "{name}");
            let mut cells = ran.list("cells", ran.number("count") as usize + 1);
            assert!((2..cells.len()).all(|at| cells[at / 2] >= cells[at]), "{name}: {cells:?}");
            cells[1..].sort_unstable();
            assert_eq!(cells[1..], model.clone().into_sorted_vec(), "{name}");
        }
    }
}

#[test]
fn uncalling_the_updates_of_the_reversible_structures_leaves_nothing() {
    let text = r#"
        include "avl_tree_reversible.ja"
        include "binary_heap_reversible.ja"
        include "dynamic_array.ja"
        procedure churn(int keys[], int tree, int cells[], int count, int array, int out[], int done)
          call avl_create(tree)
          call array_create(array)
          for i = 0 to size(keys) - 1 {
            call avl_insert_reversible(tree, keys[i], done)
            out[i] += keys[i]
            call heap_insert_reversible(cells, count, out[i])
            out[i] += keys[i]
            call array_add(array, out[i])
          }
          for i = 0 to size(keys) - 4 {
            call avl_delete_reversible(tree, keys[i], done)
            call heap_delete_max_reversible(cells, count, out[i])
            call array_delete(array, out[size(keys) + i])
          }
        procedure main()
          input int keys[] = {1}
          output int updates
          int tree  int cells[size(keys) + 1]  int count  int array  int out[2 * size(keys)]  int done
          call churn(keys, tree, cells, count, array, out, done)
          updates += done
          uncall churn(keys, tree, cells, count, array, out, done)"#;
    let ran = Case::user(text).list("keys", (0..40).map(|i| i * 17 % 41)).run();
    assert_eq!(ran.number("updates"), 40 + 37);
}

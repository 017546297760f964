//! Lists, stacks, queues, deques and dynamic arrays, against `VecDeque` and `Vec`.

use std::collections::VecDeque;

use crate::{Case, seeded};

const STEPS: [usize; 6] = [0, 1, 2, 9, 60, 200];

#[test]
fn a_linked_list_inserts_removes_and_finds() {
    for (case, mut random) in seeded(STEPS.len()) {
        let (mut list, mut steps) = (Vec::new(), Vec::new());
        for _ in 0..STEPS[case] {
            let item = random.i64(-5..5);
            steps.push(match random.u8(0..4) {
                0 if !list.is_empty() => {
                    let place = random.usize(0..list.len());
                    [1, place as i64, item, list.remove(place)]
                }
                1 => [2, 0, item, list.iter().take_while(|&&other| other != item).count() as i64],
                _ => {
                    let place = random.usize(0..=list.len());
                    list.insert(place, item);
                    [0, place as i64, item, 0]
                }
            });
        }
        let [ops, places, items, results] =
            [0, 1, 2, 3].map(|at| steps.iter().map(|step| step[at]).collect::<Vec<_>>());
        let case = Case::new("linked_list", case).counted("ops", "m", &ops);
        let ran = case.list("places", places).list("items", items).run();
        assert_eq!(ran.list("results", ops.len()), results);
        assert_eq!(ran.list("contents", list.len()), list);
        assert_eq!(ran.word_at(ran.number("list")), list.len() as i64);
    }
}

#[derive(Clone, Copy)]
enum Move {
    PushFront,
    PushBack,
    PopFront,
    PopBack,
}

#[test]
fn stacks_queues_and_deques_keep_their_order() {
    use Move::{PopBack, PopFront, PushBack, PushFront};
    let programs: [(&str, &[Move]); 3] = [
        ("stack", &[PushFront, PopFront]),
        ("queue", &[PushBack, PopFront]),
        ("deque", &[PushFront, PushBack, PopFront, PopBack]),
    ];
    for (name, moves) in programs {
        for (case, mut random) in seeded(STEPS.len()) {
            let items: Vec<i64> = (0..STEPS[case]).map(|_| random.i64(-9..9)).collect();
            let (mut model, mut ops, mut results) = (VecDeque::new(), Vec::new(), Vec::new());
            for &item in &items {
                let op =
                    random.usize(0..if model.is_empty() { moves.len() / 2 } else { moves.len() });
                let mut popped = None;
                match moves[op] {
                    PushFront => model.push_front(item),
                    PushBack => model.push_back(item),
                    PopFront => popped = model.pop_front(),
                    PopBack => popped = model.pop_back(),
                }
                ops.push(op as i64);
                results.push(popped.unwrap_or(0));
            }
            let ran = Case::new(name, case).counted("ops", "m", &ops).list("items", items).run();
            assert_eq!(ran.list("results", ops.len()), results, "{name}");
            assert_eq!(model, ran.list("contents", model.len()), "{name}");
        }
    }
}

#[test]
fn a_dynamic_array_grows_and_shrinks_for_one_bit_an_update() {
    for (case, mut random) in seeded(STEPS.len()) {
        let items: Vec<i64> = (0..case * case).map(|_| random.i64(-99..99)).collect();
        let (mut model, mut steps) = (items.clone(), Vec::new());
        for step in 0..STEPS[case] {
            let add_chance = if step / 50 % 2 == 0 { 0.2 } else { 0.8 };
            steps.push(if model.is_empty() || random.f64() < add_chance {
                model.push(random.i64(-99..99));
                [1, model[model.len() - 1], 0]
            } else if random.u8(0..5) == 0 {
                let index = random.usize(0..model.len());
                [0, index as i64, model[index]]
            } else {
                [2, 0, model.pop().unwrap()]
            });
        }
        let [ops, operands, results] =
            [0, 1, 2].map(|at| steps.iter().map(|step| step[at]).collect::<Vec<_>>());
        let case = Case::new("dynamic_array", case).counted("items", "n", &items);
        let ran = case.counted("ops", "m", &ops).list("operands", operands).run_keeping_log();
        assert_eq!(ran.list("results", ops.len()), results);
        let [length, capacity, cells] = ran.block(ran.number("array"));
        assert_eq!(Vec::from_iter((0..length).map(|at| ran.word_at(cells + at))), model);
        assert!((length..=4 * length.max(1)).contains(&capacity), "{length} in {capacity}");
        let updates = items.len() + ops.iter().filter(|&&op| op != 0).count();
        assert_eq!(ran.garbage.log_bits, updates as u64);
    }
}

#[test]
fn taking_from_an_empty_structure_is_a_fault() {
    let removals = [
        ("linked_list", 1),
        ("stack", 1),
        ("queue", 1),
        ("deque", 2),
        ("deque", 3),
        ("dynamic_array", 0),
        ("dynamic_array", 2),
        ("binary_heap", 1),
        ("binary_heap_reversible", 1),
    ];
    for (name, op) in removals {
        let case = Case::new(name, 0).list("ops", [op]);
        let is_built = name.starts_with("binary") || name.starts_with("dynamic");
        let case = if is_built { case.set("n", 0) } else { case };
        assert!(case.try_run().is_err_and(|stop| stop.starts_with("Fault")), "{name}");
    }
}

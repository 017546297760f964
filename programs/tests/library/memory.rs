//! The allocator and the two collectors, against plain models.

use fastrand::Rng;

use crate::{Case, Ran, seeded};

#[test]
fn a_free_list_hands_out_the_block_released_last() {
    for (n, mut random) in seeded(9) {
        let slots: Vec<i64> = (0..6 * n).map(|_| random.i64(0..n as i64)).collect();
        let (mut free, mut held) = (Vec::from_iter((1..=n as i64).rev()), vec![0; n]);
        for &slot in &slots {
            match std::mem::take(&mut held[slot as usize]) {
                0 => held[slot as usize] = free.pop().unwrap(),
                block => free.push(block),
            }
        }
        let ran = Case::new("free_list", n).set("n", n).counted("slots", "m", &slots).run();
        assert_eq!(ran.list("held", n), held);
        free.reverse();
        assert_eq!(free_blocks(&ran, n, 1), free);
    }
}

#[test]
fn an_exhausted_pool_is_a_fault() {
    let text = r#"include "free_list.ja"
        procedure main()  int pool[2][1]  int a  int b
          call pool_create(pool, 1)  call pool_allocate(pool, a)  call pool_allocate(pool, b)"#;
    assert!(Case::user(text).try_run().is_err_and(|stop| stop.contains("free_list.ja")));
}

/// The free list from its head. The rest of each block on it must be zero.
fn free_blocks(ran: &Ran, n: usize, block_words: usize) -> Vec<i64> {
    let pool = ran.list("pool", (n + 1) * block_words);
    let next = |&block: &i64| {
        let words = &pool[block as usize * block_words..][..block_words];
        assert!(words[1..].iter().all(|&word| word == 0), "block {block} is not clean");
        Some(words[0]).filter(|&next| next != 0)
    };
    std::iter::successors(Some(0), next).skip(1).take(n + 1).collect()
}

/// The two references of each of n objects, with cycles, self-references and nulls among them.
fn objects(name: &str, n: usize, random: &mut Rng) -> (Case, [Vec<i64>; 2]) {
    let mut reference = |_| random.i64(-(n as i64) / 2..=n as i64).max(0);
    let links = [(); 2].map(|()| (0..n).map(&mut reference).collect::<Vec<_>>());
    (Case::new(name, n).counted("first", "n", &links[0]).list("second", links[1].clone()), links)
}

fn assert_freed(ran: &Ran, tags: &[i64]) {
    let mut free = free_blocks(ran, tags.len(), 4);
    free.sort_unstable();
    assert!(free.into_iter().eq((1..).zip(tags).filter(|it| *it.1 == 0).map(|it| it.0)));
}

#[test]
fn reference_counting_frees_what_loses_its_last_reference() {
    for (n, mut random) in seeded(20) {
        let (case, links) = objects("reference_counting", n, &mut random);
        let mut dropped: Vec<i64> = (1..=n as i64).filter(|_| random.u8(0..5) > 0).collect();
        random.shuffle(&mut dropped);
        let mut counts = vec![1; n + 1];
        links.iter().flatten().for_each(|&object| counts[object as usize] += 1);
        let mut lost = dropped.clone();
        while let Some(object) = lost.pop().map(|object| object as usize) {
            counts[object] -= 1;
            if object != 0 && counts[object] == 0 {
                lost.extend(links.iter().map(|links| links[object - 1]));
            }
        }
        let ran = case.counted("dropped", "m", &dropped).run_keeping_log();
        assert_eq!(ran.list("references", n), counts[1..]);
        assert_freed(&ran, &counts[1..]);
    }
}

#[test]
fn mark_and_sweep_frees_what_cannot_be_reached() {
    for (n, mut random) in seeded(20) {
        let (case, links) = objects("mark_and_sweep", n, &mut random);
        let roots: Vec<i64> = (0..n % 4).map(|_| random.i64(0..=n as i64)).collect();
        let (mut alive, mut reached) = (vec![0; n + 1], roots.clone());
        while let Some(object) = reached.pop().map(|object| object as usize) {
            if object != 0 && std::mem::replace(&mut alive[object], 1) == 0 {
                reached.extend(links.iter().map(|links| links[object - 1]));
            }
        }
        let ran = case.counted("roots", "m", &roots).run_keeping_log();
        assert_eq!(ran.list("alive", n), alive[1..]);
        assert_freed(&ran, &alive[1..]);
    }
}

//! Searches and shortest paths, against plain implementations.

use std::collections::VecDeque;

use crate::{Case, Ran, seeded};

/// Vertices, and edges as tail, head and weight.
#[derive(Debug)]
struct Graph(usize, Vec<(usize, usize, i64)>);

fn graphs() -> Vec<Graph> {
    let ring = |n, last| (0..n).map(move |v| (v, (v + 1) % n, if v == n - 1 { last } else { 1 }));
    let mut graphs = vec![
        Graph(0, vec![]),
        Graph(1, vec![]),
        Graph(1, vec![(0, 0, -1)]),
        Graph(3, vec![]),
        Graph(12, vec![]),
        Graph(2, vec![(0, 0, 2), (0, 1, 5), (0, 1, 3), (0, 1, 3)]),
        // Disconnected, with a negative edge and a negative cycle out of reach.
        Graph(5, vec![(0, 1, 2), (2, 3, -4), (3, 2, 1), (3, 4, -1)]),
        // Only a path through every vertex shows whether these are negative.
        Graph(8, ring(8, -7).rev().collect()),
        Graph(8, ring(8, -8).rev().collect()),
        Graph(9, ring(9, -9).collect()),
        // Lengths that grow exponentially, unless the search stops at a negative cycle.
        Graph(12, (0..144).map(|at| (at / 12, at % 12, -9)).collect()),
    ];
    for (case, mut random) in seeded(15) {
        let n = random.usize(2..10);
        let lightest = [1, -1, -4][case / 5];
        let edge = |_| (random.usize(0..n), random.usize(0..n), random.i64(lightest..12));
        graphs.push(Graph(n, (0..n * (1 + case % 3)).map(edge).collect()));
    }
    graphs
}

impl Graph {
    fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.1.iter().filter(move |edge| edge.0 == vertex).map(|edge| edge.1)
    }

    fn search(&self, name: &str, case: usize, source: usize) -> Ran {
        let first = (0..=self.0).map(|v| self.1.iter().filter(|edge| edge.0 < v).count() as i64);
        let neighbours = (0..self.0).flat_map(|v| self.neighbours(v)).map(|v| v as i64);
        let case = Case::new(name, case).list("first", first).list("neighbours", neighbours);
        case.set("source", source).run()
    }

    /// The distances, or `None` if a negative cycle can be reached.
    fn distances(&self, source: usize) -> Option<Vec<Option<i64>>> {
        let mut distances = Vec::from_iter((0..self.0).map(|v| (v == source).then_some(0)));
        for _ in 0..=self.0 {
            let before = distances.clone();
            for &(tail, head, weight) in &self.1 {
                let through = before[tail].map(|distance| distance + weight);
                distances[head] = distances[head].into_iter().chain(through).min();
            }
            if distances == before {
                return Some(distances);
            }
        }
        None
    }
}

fn finite(ran: &Ran, cells: usize) -> Vec<Option<i64>> {
    let infinity = (1 << (ran.word.bits() - 2)) - 1;
    ran.list("distance", cells).into_iter().map(|it| (it != infinity).then_some(it)).collect()
}

#[test]
fn breadth_first_search_counts_hops() {
    for (case, graph) in graphs().iter().enumerate() {
        let source = case % graph.0.max(1);
        let mut hops = vec![-1; graph.0];
        let mut queue = VecDeque::from_iter((graph.0 > 0).then_some((source, 0)));
        while let Some((vertex, distance)) = queue.pop_front() {
            if hops[vertex] < 0 {
                hops[vertex] = distance;
                queue.extend(graph.neighbours(vertex).map(|next| (next, distance + 1)));
            }
        }
        for name in ["bfs", "bfs_reversible"] {
            let ran = graph.search(name, case, source);
            assert_eq!(ran.list("distance", graph.0), hops, "{name} on {graph:?}");
        }
    }
}

#[test]
fn depth_first_search_numbers_in_preorder() {
    for (case, graph) in graphs().iter().enumerate() {
        let source = case % graph.0.max(1);
        let (mut order, mut clock) = (vec![-1; graph.0], 0..);
        let mut stack = Vec::from_iter((graph.0 > 0).then_some(source));
        while let Some(vertex) = stack.pop() {
            if order[vertex] < 0 {
                order[vertex] = clock.next().unwrap();
                stack.extend(Vec::from_iter(graph.neighbours(vertex)).into_iter().rev());
            }
        }
        let ran = graph.search("dfs_reversible", case, source);
        assert_eq!(ran.list("order", graph.0), order, "{graph:?}");
    }
}

#[test]
fn bellman_ford_finds_shortest_paths_or_a_negative_cycle() {
    for name in ["bellman_ford", "bellman_ford_reversible"] {
        for (case, graph @ Graph(n, edges)) in graphs().iter().enumerate() {
            let ran = Case::new(name, case)
                .set("n", *n)
                .set("m", edges.len())
                .list("tail", edges.iter().map(|edge| edge.0 as i64))
                .list("head", edges.iter().map(|edge| edge.1 as i64))
                .list("weight", edges.iter().map(|edge| edge.2))
                .run();
            let found = (ran.number("negative_cycle") == 0).then(|| finite(&ran, *n));
            assert_eq!(found, graph.distances(0), "{name} on {graph:?}");
            let Some(distances) = found else { continue };
            for (head, tail) in ran.list("predecessor", *n).into_iter().enumerate() {
                let Some(distance) = distances[head].filter(|_| head != 0) else {
                    assert_eq!(tail, -1);
                    continue;
                };
                let weight = distance - distances[tail as usize].unwrap();
                assert!(edges.contains(&(tail as usize, head, weight)), "{name} on {graph:?}");
            }
        }
    }
}

#[test]
fn all_pairs_variants_find_shortest_paths_or_a_negative_cycle() {
    let names = [
        "floyd_warshall",
        "floyd_warshall_reversible",
        "min_plus",
        "min_plus_reversible",
        "min_plus_semi_reversible",
    ];
    for (case, Graph(n, edges)) in graphs().into_iter().enumerate() {
        let mut weights = vec![0; n * n];
        edges.iter().for_each(|&(tail, head, weight)| weights[tail * n + head] = weight);
        let kept =
            (0..n * n).filter(|&at| weights[at] != 0).map(|at| (at / n, at % n, weights[at]));
        let graph = Graph(n, kept.collect());
        let rows: Option<Vec<_>> = (0..n).map(|source| graph.distances(source)).collect();
        for name in names {
            let ran = Case::new(name, case).set("n", n).list("weight", weights.clone()).run();
            let found = (ran.number("negative_cycle") == 0).then(|| finite(&ran, n * n));
            assert_eq!(found, rows.as_ref().map(|rows| rows.concat()), "{name} on {graph:?}");
        }
    }
}

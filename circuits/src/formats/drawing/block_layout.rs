//! Where the boxes of a diagram stand, and the curves between them.
//!
//! The `dagre` crate puts boxes and labels in rows. A curve crosses each row upright, in the place
//! that the crate kept free for it, and bends only between rows, so it passes through nothing.

use std::collections::BTreeMap;

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

const MARGIN: f64 = 12.0;
/// The straight piece at each end of a curve, which holds an arrowhead.
const STUB: f64 = 10.0;
/// The room that each curve would like on the side of a box.
const PORT: f64 = 14.0;

/// A width and a height.
pub(super) type Size = (f64, f64);

/// A rectangle, by its middle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub x: f64,
    pub y: f64,
    pub size: Size,
}

pub(super) struct Route {
    /// The upright pieces in order, each an x and the y at which it starts and ends.
    pub pieces: Vec<(f64, [f64; 2])>,
    pub label: Place,
}

pub(super) struct Layout {
    pub size: Size,
    pub boxes: Vec<Place>,
    pub routes: Vec<Route>,
}

/// An arrow between two different boxes, and the size of its label.
pub(super) struct Arrow {
    pub ends: [usize; 2],
    pub label: Size,
}

impl Layout {
    pub fn new(boxes: &[Size], arrows: &[Arrow]) -> Self {
        let (boxes, mut routes) = place(boxes, arrows);
        // Half the height of each row, by its middle.
        let mut rows: BTreeMap<i64, f64> = BTreeMap::new();
        let labels = routes.iter().map(|route| (&route.label, 0.0));
        for (place, more) in boxes.iter().map(|place| (place, STUB)).chain(labels) {
            let half = rows.entry(place.y.round() as i64).or_default();
            *half = half.max(place.size.1 / 2.0 + more);
        }
        let mut sides: BTreeMap<(usize, bool), Vec<Port>> = BTreeMap::new();
        for (number, (route, arrow)) in routes.iter_mut().zip(arrows).enumerate() {
            let [from, to] = arrow.ends.map(|end| boxes[end]);
            let way = (to.y - from.y).signum();
            // A row that holds nothing is more room to bend in.
            route.pieces.retain_mut(|(_, ys)| {
                let half = rows.get(&(ys[0].round() as i64)).map_or(0.0, |half| way * half);
                *ys = [ys[0] - half, ys[0] + half];
                half != 0.0
            });
            let last = route.pieces.len() - 1;
            route.pieces[0].1[0] = from.y + way * from.size.1 / 2.0;
            route.pieces[last].1[1] = to.y - way * to.size.1 / 2.0;
            for (end, piece, next) in [(0, 0, 1), (1, last, last - 1)] {
                let port = Port { route: number, piece, x: route.pieces[next].0 };
                sides.entry((arrow.ends[end], (way > 0.0) == (end == 0))).or_default().push(port);
            }
        }
        for ((block, _), mut ports) in sides {
            spread(&mut ports, boxes[block]);
            ports.iter().for_each(|port| routes[port.route].pieces[port.piece].0 = port.x);
        }
        Self::framed(boxes, routes)
    }

    /// Moves everything so that it starts at the margin.
    fn framed(mut boxes: Vec<Place>, mut routes: Vec<Route>) -> Self {
        let places = || boxes.iter().chain(routes.iter().map(|route| &route.label));
        let sides = places().flat_map(|it| [it.x - it.size.0 / 2.0, it.x + it.size.0 / 2.0]);
        let xs = sides.chain(routes.iter().flat_map(|route| &route.pieces).map(|piece| piece.0));
        let (left, right) = xs.fold((f64::MAX, 0.0), |(a, b), x| (x.min(a), x.max(b)));
        let bottom = places().map(|it| it.y + it.size.1 / 2.0).fold(0.0, f64::max);
        let shift = MARGIN - left.min(right);
        boxes.iter_mut().for_each(|place| place.x += shift);
        for route in &mut routes {
            route.label.x += shift;
            route.pieces.iter_mut().for_each(|piece| piece.0 += shift);
        }
        Self { size: ((right + shift + MARGIN).ceil(), (bottom + MARGIN).ceil()), boxes, routes }
    }
}

/// The end of a route on a box.
struct Port {
    route: usize,
    piece: usize,
    x: f64,
}

/// Moves ports from where their routes come from onto the side of a box, in order and apart.
fn spread(ports: &mut [Port], side: Place) {
    ports.sort_by(|a, b| a.x.total_cmp(&b.x));
    let gap = PORT.min(side.size.0 / (ports.len() + 1) as f64);
    let mut last = side.x - side.size.0 / 2.0;
    for port in ports.iter_mut() {
        port.x = port.x.max(last + gap);
        last = port.x;
    }
    last = side.x + side.size.0 / 2.0;
    for port in ports.iter_mut().rev() {
        port.x = port.x.min(last - gap);
        last = port.x;
    }
}

/// The crate's part. Each route has a piece of no length in the middle of every row on its way.
fn place(boxes: &[Size], arrows: &[Arrow]) -> (Vec<Place>, Vec<Route>) {
    let mut graph =
        Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
    for (at, &(width, height)) in boxes.iter().enumerate() {
        graph.set_node(at.to_string(), Some(NodeLabel { width, height, ..Default::default() }));
    }
    for &Arrow { ends: [from, to], label: (width, height) } in arrows {
        let label = EdgeLabel { width, height, labelpos: LabelPos::Center, ..Default::default() };
        graph.set_edge(from.to_string(), to.to_string(), Some(label), None);
    }
    if !boxes.is_empty() {
        let has_labels = arrows.iter().any(|arrow| arrow.label.1 > 0.0);
        let ranksep = if has_labels { 96.0 } else { 58.0 };
        let spaced = LayoutOptions { nodesep: 18.0, edgesep: 14.0, ranksep, ..Default::default() };
        dagre::layout(&mut graph, Some(LayoutOptions { marginy: MARGIN, ..spaced }));
    }
    let placed = |(at, &size): (usize, &Size)| {
        let node = graph.node(&at.to_string()).expect("every box is a node");
        Place { x: node.x.unwrap_or_default(), y: node.y.unwrap_or_default(), size }
    };
    let boxes: Vec<Place> = boxes.iter().enumerate().map(placed).collect();
    let route = |&Arrow { ends: [from, to], label: size }: &Arrow| {
        let edge = graph.edge(&from.to_string(), &to.to_string(), None).expect("it was set above");
        let mut pieces: Vec<_> = edge.points.iter().map(|point| (point.x, [point.y; 2])).collect();
        for (piece, end) in [(0, from), (pieces.len() - 1, to)] {
            pieces[piece] = (boxes[end].x, [boxes[end].y; 2]);
        }
        let (x, [y, _]) = pieces[pieces.len() / 2];
        Route { pieces, label: Place { x: edge.x.unwrap_or(x), y: edge.y.unwrap_or(y), size } }
    };
    let routes = arrows.iter().map(route).collect();
    (boxes, routes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::samples::seeded(40))]

        #[test]
        fn nothing_overlaps_and_each_curve_joins_its_boxes(
            boxes in prop::collection::vec((40.0..200.0, 20.0..80.0), 9),
            links in prop::collection::btree_map((0..9usize, 0..9usize), 0..4u8, 0..24),
        ) {
            let is_single = |&(&(a, b), _): &(&(usize, usize), _)| a < b || !links.contains_key(&(b, a));
            let arrow = |(&ends, &rows): (&(usize, usize), &u8)| {
                Arrow { ends: ends.into(), label: (30.0 * f64::from(rows), 15.0 * f64::from(rows)) }
            };
            let arrows: Vec<Arrow> = links.iter().filter(is_single).map(arrow).collect();
            let Layout { size, boxes, routes } = Layout::new(&boxes, &arrows);
            let overlap = |a: &Place, b: &Place| {
                2.0 * (a.x - b.x).abs() + 1e-6 < a.size.0 + b.size.0
                    && 2.0 * (a.y - b.y).abs() + 1e-6 < a.size.1 + b.size.1
            };
            let all: Vec<&Place> = boxes.iter().chain(routes.iter().map(|it| &it.label)).collect();
            for (at, place) in all.iter().enumerate() {
                prop_assert!(!all[..at].iter().any(|other| overlap(place, other)));
                prop_assert!(place.x >= place.size.0 / 2.0 && place.x + place.size.0 / 2.0 <= size.0);
                prop_assert!(place.y >= place.size.1 / 2.0 && place.y + place.size.1 / 2.0 <= size.1);
            }
            let between = |(x, y): (f64, f64), (a, b): (f64, f64)| {
                Place { x: (x + a) / 2.0, y: (y + b) / 2.0, size: ((x - a).abs(), (y - b).abs()) }
            };
            for (number, (route, arrow)) in routes.iter().zip(&arrows).enumerate() {
                let points: Vec<_> = route.pieces.iter().flat_map(|&(x, ys)| ys.map(|y| (x, y))).collect();
                for (end, (x, y)) in arrow.ends.into_iter().zip([points[0], points[points.len() - 1]]) {
                    let touch = Place { x, y, size: (0.0, 1.0) };
                    prop_assert!(overlap(&touch, &boxes[end]));
                }
                let others = || all.iter().enumerate().filter(|it| it.0 != boxes.len() + number && it.1.size.1 > 0.0);
                for stretch in points.windows(2).map(|pair| between(pair[0], pair[1])) {
                    prop_assert!(!others().any(|(_, other)| overlap(&stretch, other)));
                }
            }
        }
    }
}

//! A block diagram as an SVG image.

use super::block_layout::{Arrow, Layout, Place, Route, Size};
use super::blocks::{Block, BlockDiagram, Link, OUTPUTS};
use super::svg::escape;

const CHARACTER: f64 = 7.3;
const ROW: f64 = 14.0;
const PADDING: f64 = 14.0;
/// A link names this many buses, and counts the rest.
const NAMED_BUSES: usize = 2;
/// With more units than this, the inputs and outputs are not drawn.
const CROWD: usize = 5;

const DEFINITIONS: &str = r#"<defs><marker id="head" viewBox="0 0 10 8" refX="10" refY="4"
 markerWidth="7.5" markerHeight="6" orient="auto-start-reverse"><path d="M0 0L10 4L0 8z" fill="slategray"/>
</marker></defs>"#;

/// The picture with its text or, given the `room` for each unit, with empty boxes of that size.
pub(super) fn draw(diagram: &BlockDiagram, room: Option<&dyn Fn(&str) -> Size>) -> String {
    // Nearly every unit of a large circuit has inputs and outputs, whose links would hide the rest.
    let is_crowded = diagram.blocks.iter().filter(|block| block.gates.is_some()).count() > CROWD;
    let is_drawn = |&at: &usize| at > OUTPUTS || !(is_crowded || room.is_some());
    let drawn: Vec<usize> = diagram.drawn().filter(is_drawn).collect();
    let blocks: Vec<&Block> = drawn.iter().map(|&at| &diagram.blocks[at]).collect();
    let size = |block: &&Block| match (room, extent(&caption(block))) {
        (Some(room), _) => room(&block.name),
        (None, (width, height)) => (width + 2.0 * PADDING, height + PADDING),
    };
    let arrow = |link| {
        let (Link { from, to, .. }, rows) = (link, room.map_or_else(|| label(link), |_| vec![]));
        let ends = [drawn.binary_search(from).ok()?, drawn.binary_search(to).ok()?];
        Some((Arrow { ends, label: extent(&rows) }, (link, rows)))
    };
    let (arrows, links): (Vec<Arrow>, Vec<(&Link, _)>) =
        diagram.links.iter().filter_map(arrow).unzip();
    let layout = Layout::new(&blocks.iter().map(size).collect::<Vec<_>>(), &arrows);

    let (mut shapes, mut words) = (String::new(), String::new());
    for ((link, rows), route) in links.iter().zip(&layout.routes) {
        shapes += &curve(link, route);
        if !rows.is_empty() {
            shapes += &rectangle(route.label, r#"fill="white" stroke="none""#);
            words += &text(route.label, rows, r##" fill="#3c4858""##);
        }
    }
    for (block, &place) in blocks.iter().zip(&layout.boxes) {
        let fill = if block.gates.is_some() { "#dbe9f6" } else { "#eeeeee" };
        shapes +=
            &rectangle(place, &format!(r#"fill="{fill}" data-unit="{}""#, quoted(&block.name)));
        if room.is_none() {
            let rows = caption(block);
            words += &text(place, &rows, "").replacen("<text", r#"<text font-weight="bold""#, 1);
        }
    }
    let ((width, height), title) = (layout.size, escape(&diagram.title));
    let page = match room {
        None => format!(r#"<title>{title}</title><rect width="100%" height="100%" fill="white"/>"#),
        Some(_) => String::new(),
    };
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
{page}
{DEFINITIONS}
<g stroke="slategray" stroke-width="1.2">
{shapes}</g>
<g font-family="monospace" font-size="12" text-anchor="middle">
{words}</g>
</svg>
"#
    )
}

fn caption(block: &Block) -> Vec<String> {
    [block.name.clone()].into_iter().chain(block.size()).collect()
}

/// The widest buses of a link. The lines that synthesis numbered, such as `alu.n17`, are counted.
fn label(link: &Link) -> Vec<String> {
    let is_numbered =
        |bus: &str| bus.rsplit_once(".n").is_some_and(|it| it.1.parse::<u32>().is_ok());
    let mut rows: Vec<String> =
        link.buses.iter().filter(|bus| !is_numbered(bus)).cloned().collect();
    let is_long = link.buses.len() > NAMED_BUSES + 1;
    if rows.is_empty() || is_long && link.lines == link.buses.len() {
        return vec![format!("{} line{}", link.lines, if link.lines == 1 { "" } else { "s" })];
    }
    if is_long || rows.len() < link.buses.len() {
        rows.truncate(NAMED_BUSES);
        rows.push(format!("and {} more", link.buses.len() - rows.len()));
    }
    rows
}

fn extent(rows: &[String]) -> Size {
    let widest = rows.iter().map(|row| row.chars().count()).max().unwrap_or(0);
    ((widest as f64 * CHARACTER).ceil(), rows.len() as f64 * ROW)
}

fn quoted(name: &str) -> String {
    escape(name).replace('"', "&quot;")
}

fn rectangle(Place { x, y, size: (width, height) }: Place, attributes: &str) -> String {
    let (x, y) = (x - width / 2.0, y - height / 2.0);
    format!(
        "<rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width}\" height=\"{height}\" rx=\"4\" {attributes}/>\n"
    )
}

fn text(Place { x, y, .. }: Place, rows: &[String], attributes: &str) -> String {
    let row = |(at, row): (usize, &String)| {
        let y = y + (at as f64 + 0.78 - rows.len() as f64 / 2.0) * ROW;
        format!("<text x=\"{x:.0}\" y=\"{y:.0}\"{attributes}>{}</text>\n", escape(row))
    };
    rows.iter().enumerate().map(row).collect()
}

fn curve(link: &Link, route: &Route) -> String {
    let (x, [start, end]) = route.pieces[0];
    let mut path = format!("M{x:.0} {start:.0}V{end:.0}");
    for pair in route.pieces.windows(2) {
        let ((from, [_, left]), (x, [start, end])) = (pair[0], pair[1]);
        let middle = (left + start) / 2.0;
        path += &format!("C{from:.0} {middle:.0} {x:.0} {middle:.0} {x:.0} {start:.0}V{end:.0}");
    }
    let tail = if link.is_mutual { r#" marker-start="url(#head)""# } else { "" };
    let buses = escape(&label(link).join(", "));
    format!(
        "<path fill=\"none\" d=\"{path}\"{tail} marker-end=\"url(#head)\"><title>{buses}</title></path>\n"
    )
}

//! The units of a netlist, and the buses that pass between them.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Bus, Line, LineInfo, Netlist};

/// More blocks or links than these do not fit on one page.
const MAX_BLOCKS: usize = 64;
const MAX_LINKS: usize = 256;

/// One level of a netlist's units. A link leads from the block that last changed a line to each
/// block that uses it next.
///
/// ```
/// use adiabat_circuits::{Adder, BlockDiagram};
///
/// let diagram = BlockDiagram::new(&Adder::Takahashi.with_carry_out(4)?, None)?;
/// assert!(diagram.text().contains("carry"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct BlockDiagram {
    pub(super) title: String,
    pub(super) blocks: Vec<Block>,
    pub(super) links: Vec<Link>,
}

/// Why there is no block diagram.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BlockDiagramError {
    /// No gate belongs to the unit that was asked for.
    #[error("no gate is in a unit named `{0}`")]
    NoSuchUnit(String),
    /// The name that was asked for, and the paths that end in it.
    #[error("several units are named `{0}`: {paths}", paths = .1.join(", "))]
    Ambiguous(String, Vec<String>),
    /// The blocks and the links, one of which is too many.
    #[error("{0} blocks with {1} links pass the limits of {MAX_BLOCKS} and {MAX_LINKS}")]
    TooLarge(usize, usize),
}

#[derive(Clone, Debug)]
pub(super) struct Block {
    pub name: String,
    /// `None` for what lies outside: the inputs, the outputs, or a neighbour of the unit shown.
    pub gates: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub is_mutual: bool,
    pub lines: usize,
    /// The bus with the most lines in the link comes first.
    pub buses: Vec<String>,
}

const INPUTS: usize = 0;
pub(super) const OUTPUTS: usize = 1;

impl BlockDiagram {
    /// The outermost units or, with `unit`, those directly inside it and its neighbours.
    ///
    /// The end of a path, as `alu` is of `execute.alu`, will do if no other path ends so.
    pub fn new(netlist: &Netlist, unit: Option<&str>) -> Result<Self, BlockDiagramError> {
        let unit = unit.map(|name| whole_path(netlist, name)).transpose()?;
        let inside = unit.unwrap_or_else(|| only_unit(netlist));
        let mut blocks: Vec<Block> =
            ["inputs", "outputs"].map(|name| Block { name: name.into(), gates: None }).into();
        let mut places: BTreeMap<(&str, bool), usize> = BTreeMap::new();
        let mut lines_between: BTreeMap<(usize, usize), BTreeSet<Line>> = BTreeMap::new();
        let enters = |line: &LineInfo| line.constant.is_none().then_some(INPUTS);
        let mut writers: Vec<Option<usize>> = netlist.lines().iter().map(enters).collect();

        for gate in netlist.gates() {
            if gate.only_checks() {
                // An ancilla ends here, so it is no output.
                if gate.controls.is_empty() {
                    gate.targets().iter().for_each(|line| writers[line.index()] = None);
                }
                continue;
            }
            let (name, is_shown) = block_of(netlist.unit_path(gate.unit), inside);
            let block = *places.entry((name, is_shown)).or_insert_with(|| {
                let name = if name.is_empty() { netlist.name() } else { name };
                blocks.push(Block { name: name.into(), gates: is_shown.then_some(0) });
                blocks.len() - 1
            });
            blocks[block].gates.iter_mut().for_each(|gates| *gates += 1);
            for line in gate.lines() {
                if let Some(writer) = writers[line.index()].filter(|&writer| writer != block) {
                    lines_between.entry((writer, block)).or_default().insert(line);
                }
            }
            gate.targets().iter().for_each(|line| writers[line.index()] = Some(block));
        }
        for (line, writer) in netlist.all_lines().zip(writers) {
            if let Some(writer) = writer.filter(|_| !netlist.lines()[line.index()].garbage) {
                lines_between.entry((writer, OUTPUTS)).or_default().insert(line);
            }
        }

        let is_shown = |block: usize| blocks[block].gates.is_some();
        lines_between.retain(|&(from, to), _| is_shown(from) || is_shown(to));
        let title = unit.unwrap_or(netlist.name()).into();
        let diagram = Self { title, blocks, links: links(netlist, lines_between) };
        match (diagram.drawn().count(), diagram.links.len()) {
            (..=MAX_BLOCKS, ..=MAX_LINKS) => Ok(diagram),
            (blocks, links) => Err(BlockDiagramError::TooLarge(blocks, links)),
        }
    }

    /// An SVG image.
    pub fn svg(&self) -> String {
        super::block_picture::draw(self, None)
    }

    /// The units as empty boxes in an SVG image, for a page to write in. `room` gives the width and
    /// the height for a unit's name, and each `rect` has that name as its `data-unit`.
    pub fn outline(&self, room: impl Fn(&str) -> (f64, f64)) -> String {
        super::block_picture::draw(self, Some(&room))
    }

    /// A line for each block and for each link, with all of its buses.
    pub fn text(&self) -> String {
        let sized = |block: &Block| Some(format!("{}: {}\n", block.name, block.size()?));
        let linked = |link: &Link| {
            let [from, to] = [link.from, link.to].map(|block| &self.blocks[block].name);
            let arrow = if link.is_mutual { "<->" } else { "->" };
            format!("{from} {arrow} {to}: {}\n", link.buses.join(", "))
        };
        self.blocks.iter().filter_map(sized).chain(self.links.iter().map(linked)).collect()
    }

    /// The blocks that are shown or that have a link.
    pub(super) fn drawn(&self) -> impl Iterator<Item = usize> {
        let linked: BTreeSet<usize> = self.links.iter().flat_map(|l| [l.from, l.to]).collect();
        (0..self.blocks.len())
            .filter(move |block| self.blocks[*block].gates.is_some() || linked.contains(block))
    }
}

impl Block {
    pub(super) fn size(&self) -> Option<String> {
        self.gates.map(|gates| format!("{gates} gate{}", if gates == 1 { "" } else { "s" }))
    }
}

fn whole_path<'a>(netlist: &'a Netlist, name: &str) -> Result<&'a str, BlockDiagramError> {
    let counted = netlist.gates().iter().filter(|gate| !gate.only_checks());
    let innermost: BTreeSet<&str> = counted.map(|gate| netlist.unit_path(gate.unit)).collect();
    let with_enclosing =
        |path: &'a str| path.match_indices('.').map(move |(dot, _)| &path[..dot]).chain([path]);
    let mut paths: BTreeSet<&str> = innermost.into_iter().flat_map(with_enclosing).collect();
    if let Some(&path) = paths.get(name) {
        return Ok(path);
    }
    paths.retain(|path| path.strip_suffix(name).is_some_and(|outer| outer.ends_with('.')));
    match Vec::from_iter(paths)[..] {
        [] => Err(BlockDiagramError::NoSuchUnit(name.into())),
        [path] => Ok(path),
        ref paths => {
            let paths = paths.iter().map(|&path| path.into()).collect();
            Err(BlockDiagramError::Ambiguous(name.into(), paths))
        }
    }
}

/// The unit that holds every gate, which as a single block would show nothing; otherwise "".
fn only_unit(netlist: &Netlist) -> &str {
    let counted = netlist.gates().iter().filter(|gate| !gate.only_checks());
    let mut tops = counted.map(|gate| netlist.top_unit(gate.unit));
    tops.next().filter(|&first| tops.all(|top| top == first)).unwrap_or("")
}

/// The unit that stands for `path`, and whether it is `inside`. One that is not is cut off where
/// the two paths part.
fn block_of<'a>(path: &'a str, inside: &str) -> (&'a str, bool) {
    let mut enclosing = path.match_indices('.').map(|(dot, _)| &path[..dot]);
    let block = enclosing.find(|unit| !Netlist::is_within(inside, unit)).unwrap_or(path);
    (block, inside.is_empty() || Netlist::is_within(path, inside))
}

/// One link for each pair of blocks, whichever way its lines go.
fn links(netlist: &Netlist, mut between: BTreeMap<(usize, usize), BTreeSet<Line>>) -> Vec<Link> {
    // A line in several buses takes the name of the widest, and one in none its own.
    let mut names: Vec<&str> = netlist.lines().iter().map(|line| line.name.as_str()).collect();
    let mut buses: Vec<&Bus> = netlist.buses().iter().collect();
    buses.sort_by_key(|bus| bus.lines.len());
    for bus in buses {
        bus.lines.iter().for_each(|line| names[line.index()] = &bus.name);
    }
    let mut links = Vec::new();
    while let Some(((from, to), mut lines)) = between.pop_first() {
        let back = between.remove(&(to, from));
        let is_mutual = back.is_some();
        lines.extend(back.into_iter().flatten());
        let mut widths: BTreeMap<&str, (usize, Line)> = BTreeMap::new();
        lines
            .iter()
            .for_each(|&line| widths.entry(names[line.index()]).or_insert((0, line)).0 += 1);
        let mut widths: Vec<_> = widths.into_iter().collect();
        widths.sort_by_key(|&(_, (width, first))| (std::cmp::Reverse(width), first));
        let buses = widths.into_iter().map(|(name, _)| name.to_owned()).collect();
        links.push(Link { from, to, is_mutual, lines: lines.len(), buses });
    }
    links
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_cut_one_level_below_the_unit_shown_or_where_it_leaves_it() {
        assert_eq!(block_of("alu.adder.carry", ""), ("alu", true));
        assert_eq!(block_of("alu.adder.carry", "alu"), ("alu.adder", true));
        assert_eq!(block_of("alu", "alu"), ("alu", true));
        assert_eq!(block_of("alu.shifter.left", "alu.adder"), ("alu.shifter", false));
        assert_eq!(block_of("alu2.adder", "alu"), ("alu2", false));
    }
}

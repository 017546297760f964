//! The whole run in a bounded number of equal stretches, each of which remembers its peak.

/// When there would be more bins than this, neighbours merge.
const MAX_BINS: usize = 1 << 15;

/// One row of a trace, priced without leakage.
pub(super) struct Cycle {
    pub number: u64,
    /// How many cycles it stands for: 1 unless the trace is summed.
    pub span: u64,
    pub pc: u32,
    pub reversible_joules: f64,
    pub erasing_joules: f64,
    pub bits: f64,
}

#[derive(Clone, Copy, Debug)]
struct Bin {
    reversible_joules: f64,
    erasing_joules: f64,
    bits: f64,
    /// The least and the most that one cycle cost.
    low: f64,
    high: f64,
    peak: Peak,
}

/// The cycle that erased the most or, among equals, cost the most.
#[derive(Clone, Copy, Debug)]
struct Peak {
    bits: f64,
    joules: f64,
    cycle: u64,
    pc: u32,
}

impl Bin {
    #[inline]
    fn absorb(&mut self, later: &Self) {
        self.reversible_joules += later.reversible_joules;
        self.erasing_joules += later.erasing_joules;
        self.bits += later.bits;
        (self.low, self.high) = (self.low.min(later.low), self.high.max(later.high));
        if (later.peak.bits, later.peak.joules) > (self.peak.bits, self.peak.joules) {
            self.peak = later.peak;
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Bins {
    bins: Vec<Bin>,
    rows: u64,
    /// The logarithm of the rows in a bin.
    shift: u32,
}

impl Bins {
    #[inline]
    pub fn add(&mut self, cycle: &Cycle) {
        let &Cycle { number, span, pc, reversible_joules, erasing_joules, bits } = cycle;
        let joules = (reversible_joules + erasing_joules) / span as f64;
        let peak = Peak { bits, joules, cycle: number, pc };
        let bin = Bin { reversible_joules, erasing_joules, bits, low: joules, high: joules, peak };
        if self.rows >> self.shift == MAX_BINS as u64 {
            self.halve();
        }
        match self.bins.get_mut((self.rows >> self.shift) as usize) {
            Some(open) => open.absorb(&bin),
            None => self.bins.push(bin),
        }
        self.rows += 1;
    }

    pub fn rows_each(&self) -> u64 {
        1 << self.shift
    }

    /// One column of little-endian doubles after another, in the order that `run.js` names.
    pub fn bytes(&self) -> Vec<u8> {
        let fields: [fn(&Bin) -> f64; 9] = [
            |bin| bin.reversible_joules,
            |bin| bin.erasing_joules,
            |bin| bin.bits,
            |bin| bin.low,
            |bin| bin.high,
            |bin| bin.peak.bits,
            |bin| bin.peak.joules,
            |bin| bin.peak.cycle as f64,
            |bin| bin.peak.pc.into(),
        ];
        fields
            .iter()
            .flat_map(|field| self.bins.iter().map(field))
            .flat_map(f64::to_le_bytes)
            .collect()
    }

    #[cold]
    fn halve(&mut self) {
        let merged = |pair: &[Bin]| {
            let mut first = pair[0];
            first.absorb(&pair[1]);
            first
        };
        self.bins = self.bins.chunks_exact(2).map(merged).collect();
        self.shift += 1;
    }
}

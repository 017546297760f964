// One run's data: its instructions, its bins, and the pages of single cycles.

/** A view of more cycles than this is drawn from the bins alone. */
const MOST_UNPACKED_CYCLES = 1 << 20;
const MOST_CACHED_PAGES = 256;
const BIN_FIELDS = /** @type {const} */ (
  ["reversible", "erasing", "bits", "low", "high", "peakBits", "peakJoules", "peakCycle", "peakPc"]);

/** @typedef {Record<typeof BIN_FIELDS[number], Float64Array>} Bins */
/** @typedef {{address: number, stall: boolean, backward: boolean, forwarded: boolean[]}} Slot */
/** @typedef {{text: string, file: number, line: number, registers: number[]}} Instruction */
/**
 * Where `toggles` is null, `joules` holds the bin's mean for all but the erasures.
 * @typedef {{fetched: Int32Array, pcs: Int32Array, bits: Float64Array, joules: Float64Array, toggles: Float64Array | null,
 *   calls: Call[]}} Page
 */
/** @typedef {{from: number, to: number, depth: number, procedure: number, backward: boolean}} Call */
/**
 * What is known of one cycle. Only here do joules include leakage.
 * @typedef {{cycle: number, pc: number | null, bits: number | null, joules: number | null, toggles: number | null}} Cycle
 */
/**
 * Consecutive cycles that are drawn as one. `exact` is false if means stand in for some of them.
 * @typedef {{from: number, to: number, joules: number, low: number, high: number, bits: number,
 *   peakBits: number, peakJoules: number, peakCycle: number, exact: boolean}} Step
 */

/** @param {string} packed */
async function unpack(packed) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new DecompressionStream("deflate");
  const writer = stream.writable.getWriter();
  writer.write(bytes).then(() => writer.close());
  return new Response(stream.readable).arrayBuffer();
}

/**
 * Gives a function that reads one number after another.
 * @param {string} packed
 */
async function varints(packed) {
  const bytes = new Uint8Array(await unpack(packed));
  let at = 0;
  return () => {
    let [value, scale] = [0, 1];
    for (; bytes[at] >= 128; scale *= 128) value += (bytes[at++] - 128) * scale;
    return value + bytes[at++] * scale;
  };
}

/** @param {number} number */
const unzigzag = (number) => (number >>> 1) ^ -(number & 1);

/** @type {(next: () => number, to: number) => Call[]} */
function readCalls(next, to) {
  return Array.from({ length: next() }, () => {
    to += next();
    const [length, depth, kind] = [next(), unzigzag(next()), next()];
    return { from: to - length, to, depth, procedure: kind >>> 1, backward: (kind & 1) === 1 };
  });
}

class Run {
  /** @param {RunData} data */
  static async load(data) {
    const [code, doubles] = await Promise.all([unpack(data.code), unpack(data.bins)]);
    const length = doubles.byteLength / 8 / BIN_FIELDS.length;
    const columns = BIN_FIELDS.map((name, at) => [name, new Float64Array(doubles, 8 * at * length, length)]);
    const run = new Run(data, JSON.parse(new TextDecoder().decode(code)), Object.fromEntries(columns));
    const [floats, calls, visits] = await Promise.all([unpack(data.unit_bins.joules), varints(data.calls.long), varints(data.visits.ranges)]);
    const bins = Math.ceil(data.cycles / data.unit_bins.cycles);
    run.units = data.unit_bins.units.map(({ name, leakage_per_cycle: leakage }, at) =>
      ({ name, leakage, bins: new Float32Array(floats, 4 * at * bins, bins) }));
    run.longCalls = readCalls(calls, run.start);
    run.visits = Array.from({ length: run.summed ? 0 : Math.ceil(data.cycles / data.visits.cycles) }, () => {
      let address = 0;
      return Array.from({ length: visits() }, () => [address += visits(), address += visits()]);
    });
    return run;
  }

  /**
   * @param {RunData} data
   * @param {CodeRow[]} code
   * @param {Bins} bins
   */
  constructor(data, code, bins) {
    this.data = data;
    this.code = code;
    this.bins = bins;
    this.start = data.first_cycle;
    this.end = data.first_cycle + data.cycles;
    this.leakage = data.leakage_per_cycle;
    /** How many fetches come before the first of a page; also the stages after the first. */
    this.history = data.stages.length - 1;
    this.summed = data.cycles_per_row > 1;
    /** @type {Map<number, Instruction>} */
    this.instructions = new Map(code.map(([address, text, file, line, registers]) =>
      [address, { text, file, line, registers }]));
    /** @type {Map<number, Promise<Page>>} */
    this.pages = new Map();
    /** @type {{name: string, leakage: number, bins: Float32Array}[]} */
    this.units = [];
    /** @type {Call[]} */
    this.longCalls = [];
    /**
     * For each stretch, the ranges of addresses that ran in it.
     * @type {[from: number, to: number][][]}
     */
    this.visits = [];
  }

  /** @param {number} cycle */
  binOf(cycle) {
    return Math.floor((cycle - this.start) / this.data.bin_cycles);
  }

  /**
   * @param {number} bin
   * @returns {Step}
   */
  binStep(bin) {
    const { bins, data } = this;
    const from = this.start + bin * data.bin_cycles;
    return {
      from, to: Math.min(from + data.bin_cycles, this.end), exact: true,
      joules: bins.reversible[bin] + bins.erasing[bin], low: bins.low[bin], high: bins.high[bin],
      bits: bins.bits[bin], peakBits: bins.peakBits[bin], peakJoules: bins.peakJoules[bin],
      peakCycle: bins.peakCycle[bin],
    };
  }

  /**
   * The page that holds `cycle`, if it was kept, and the cycle's row in it.
   * @param {number} cycle
   * @returns {Promise<[Page | null, number]>}
   */
  async locate(cycle) {
    const number = Math.floor((cycle - this.start) / this.data.page_cycles);
    const row = (cycle - this.start) % this.data.page_cycles;
    if (cycle >= this.end || !(number in this.data.flow_pages)) return [null, row];
    if (this.pages.size > MOST_CACHED_PAGES) this.pages.clear();
    const page = this.pages.get(number) ?? this.readPage(number);
    this.pages.set(number, page);
    return [await page, row];
  }

  /**
   * @param {number} number
   * @returns {Promise<Page>}
   */
  async readPage(number) {
    const { data } = this;
    const first = this.start + number * data.page_cycles;
    const length = Math.min(data.page_cycles, this.end - first);
    const [bits, joules, toggles] = [0, 0, 0].map(() => new Float64Array(length));
    const flow = await varints(data.flow_pages[number]);
    const fetched = new Int32Array(this.history + length);
    for (let [at, last] = [0, 0]; at < fetched.length; at++) fetched[at] = last += unzigzag(flow());
    const pcs = new Int32Array(length);
    for (const stage of data.charged_stages.toReversed()) {
      for (let row = 0; row < length; row++) {
        const key = fetched[row + this.history - stage];
        if (key !== 0) pcs[row] = key >>> 6;
      }
    }
    for (const column of data.erasure_columns) {
      for (let row = 0; row < length; row++) {
        const gates = flow();
        bits[row] += gates * column.bits;
        toggles[row] += gates * column.toggles;
        joules[row] += gates * column.joules;
      }
    }
    const calls = readCalls(flow, first);
    if (!(number in data.toggle_pages)) {
      for (let row = 0; row < length; row++) {
        const bin = this.binOf(first + row);
        const cycles = Math.min(data.bin_cycles, data.cycles - bin * data.bin_cycles);
        joules[row] += this.bins.reversible[bin] / cycles;
      }
      return { fetched, pcs, calls, bits, joules, toggles: null };
    }
    const next = await varints(data.toggle_pages[number]);
    for (const column of data.toggle_columns) {
      for (let row = 0; row < length; row++) {
        const lines = next();
        toggles[row] += lines * column.toggles;
        joules[row] += lines * column.joules;
      }
    }
    return { fetched, pcs, calls, bits, joules: joules.map((value) => value + data.joules_per_cycle), toggles };
  }

  /**
   * What `cycle` fetched: null for nothing, and undefined if that was not kept.
   * @param {number} cycle
   */
  async fetchedIn(cycle) {
    for (const holder of [cycle, Math.min(cycle + this.history, this.end - 1)]) {
      const [page, row] = await this.locate(holder);
      if (page && cycle < this.end) return slotOf(page.fetched[row + this.history - (holder - cycle)]);
    }
    return undefined;
  }

  /**
   * @param {number} cycle
   * @returns {Promise<Cycle>}
   */
  async cycle(cycle) {
    const [[page, row], bin, { bins }] = [await this.locate(cycle), this.binOf(cycle), this];
    const isPeak = bins.peakCycle[bin] === cycle;
    const peakJoules = isPeak ? bins.peakJoules[bin] + this.leakage : null;
    if (!page) {
      const bits = isPeak ? bins.peakBits[bin] : bins.bits[bin] === 0 ? 0 : null;
      return { cycle, pc: isPeak ? bins.peakPc[bin] : null, bits, joules: peakJoules, toggles: null };
    }
    return {
      cycle, pc: page.pcs[row], bits: page.bits[row],
      joules: page.toggles ? page.joules[row] + this.leakage : peakJoules, toggles: page.toggles?.[row] ?? null,
    };
  }

  /**
   * The cycles from `from` to `to`, in about `most` steps or fewer.
   * @param {number} from
   * @param {number} to
   * @param {number} most
   */
  async steps(from, to, most) {
    const { bin_cycles: binCycles, page_cycles: pageCycles, cycles_per_row: perRow } = this.data;
    const isCoarse = this.summed || to - from > MOST_UNPACKED_CYCLES || (to - from) / most >= binCycles;
    const grain = isCoarse ? binCycles : perRow;
    const size = grain * Math.ceil((to - from) / most / grain);
    /** @type {Step[]} */
    const steps = [];
    /** @param {Step} next */
    const add = (next) => {
      const last = steps.at(-1);
      if (last && (next.from - this.start) % size !== 0 && last.to - last.from < size) absorb(last, next);
      else steps.push(next);
    };
    const stop = Math.min(this.end, this.start + Math.ceil((to - this.start) / size) * size);
    for (let cycle = from - ((from - this.start) % size); cycle < stop;) {
      const [page, first] = isCoarse ? [null, 0] : await this.locate(cycle);
      if (page) {
        const rows = Math.min(pageCycles, first + stop - cycle);
        for (let row = first; row < rows; row++) add(cycleStep(page, row, cycle++));
      } else {
        const next = isCoarse ? stop : Math.min(stop, cycle - ((cycle - this.start) % pageCycles) + pageCycles);
        for (; cycle < next; cycle = steps.at(-1)?.to ?? stop) {
          const bin = this.binStep(this.binOf(cycle));
          add({ ...(isCoarse ? bin : partOf(bin, cycle, next)), exact: isCoarse });
        }
      }
    }
    return steps;
  }

  /**
   * What some cycles cost, with leakage. A figure is not exact if a bin's mean stands in for part of it.
   * @param {Span} span
   */
  async total([from, to]) {
    const sum = { joules: this.leakage * (to - from), bits: 0, exactJoules: true, exactBits: true };
    for (let cycle = from; cycle < to;) {
      const bin = this.binStep(this.binOf(cycle));
      const isWhole = bin.from === cycle && bin.to <= to;
      const [page, row] = isWhole ? [null, 0] : await this.locate(cycle);
      const part = partOf(bin, cycle, isWhole || this.summed ? to : Math.min(to, cycle - row + this.data.page_cycles));
      /** @param {Float64Array} values */
      const added = (values) => values.subarray(row, row + part.to - cycle).reduce((sum, value) => sum + value, 0);
      sum.joules += page ? added(page.joules) : part.joules;
      sum.bits += page ? added(page.bits) : part.bits;
      sum.exactJoules &&= isWhole || Boolean(page?.toggles);
      sum.exactBits &&= isWhole || page !== null || bin.bits === 0;
      cycle = part.to;
    }
    return sum;
  }

  /**
   * The least span around some cycles for which the energy of each unit is known.
   * @param {Span} span
   * @returns {Span}
   */
  unitSpan([from, to]) {
    const size = this.data.unit_bins.cycles;
    if (from === to) return [from, to];
    return [from - ((from - this.start) % size), Math.min(this.start + Math.ceil((to - this.start) / size) * size, this.end)];
  }

  /**
   * What a unit cost without its leakage, in a span that `unitSpan` gave.
   * @param {number} unit
   * @param {Span} span
   */
  unitJoules(unit, span) {
    const [first, end] = span.map((cycle) => Math.ceil((cycle - this.start) / this.data.unit_bins.cycles));
    return this.units[unit].bins.subarray(first, end).reduce((sum, value) => sum + value, 0);
  }

  /**
   * The first cycle of a span in the bin in which a unit cost the most.
   * @param {number} unit
   * @param {Span} span
   */
  unitPeak(unit, [from, to]) {
    const [size, { bins }] = [this.data.unit_bins.cycles, this.units[unit]];
    let best = Math.floor((from - this.start) / size);
    for (let bin = best; this.start + bin * size < to; bin++) if (bins[bin] > bins[best]) best = bin;
    return Math.max(this.start + best * size, from);
  }

  /**
   * The nearest cycle after `cycle`, or with a direction of -1 before it, that is known to erase.
   * @param {number} cycle
   * @param {number} direction
   */
  async nextErasure(cycle, direction) {
    const { bins } = this;
    for (let bin = this.binOf(cycle); bin >= 0 && bin < bins.bits.length; bin += direction) {
      if (bins.bits[bin] === 0) continue;
      const { from, to, peakCycle } = this.binStep(bin);
      let at = direction > 0 ? Math.max(from, cycle + 1) : Math.min(to, cycle) - 1;
      for (; at >= from && at < to; at += direction) {
        const [page, row] = await this.locate(at);
        if (!page) break;
        if (page.bits[row] > 0) return at;
      }
      if ((peakCycle - cycle) * direction > 0) return peakCycle;
    }
    return null;
  }
}

/**
 * @param {number} key
 * @returns {Slot | null}
 */
function slotOf(key) {
  const forwarded = [1, 2, 4].map((operand) => (key & operand) !== 0);
  return key === 0 ? null : { address: key >>> 6, stall: (key & 16) !== 0, backward: (key & 32) !== 0, forwarded };
}

/** @type {(page: Page, row: number, cycle: number) => Step} */
function cycleStep(page, row, cycle) {
  const [joules, bits] = [page.joules[row], page.bits[row]];
  return {
    from: cycle, to: cycle + 1, joules, low: joules, high: joules, bits,
    peakBits: bits, peakJoules: joules, peakCycle: cycle, exact: page.toggles !== null,
  };
}

/**
 * The part of a bin that lies between two cycles, at the bin's mean.
 * @type {(bin: Step, least: number, most: number) => Step}
 */
function partOf(bin, least, most) {
  const [from, to] = [Math.max(bin.from, least), Math.min(bin.to, most)];
  const share = (to - from) / (bin.to - bin.from);
  return { ...bin, from, to, joules: bin.joules * share, bits: bin.bits * share };
}

/** @type {(step: Step, next: Step) => void} */
function absorb(step, next) {
  if (outweighs(next, step)) {
    step.peakBits = next.peakBits;
    step.peakJoules = next.peakJoules;
    step.peakCycle = next.peakCycle;
  }
  step.to = next.to;
  step.joules += next.joules;
  step.bits += next.bits;
  step.low = Math.min(step.low, next.low);
  step.high = Math.max(step.high, next.high);
  step.exact &&= next.exact;
}

/** @type {(step: Step, other: Step) => boolean} */
function outweighs(step, other) {
  return step.peakBits > other.peakBits || (step.peakBits === other.peakBits && step.peakJoules > other.peakJoules);
}

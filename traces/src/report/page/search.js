// Finds the cycles that were charged to some addresses, without unpacking every page.

/** @typedef {[from: number, to: number]} Span */

class Search {
  /**
   * @param {Run} run
   * @param {number[]} addresses In ascending order.
   */
  constructor(run, addresses) {
    this.run = run;
    this.addresses = new Set(addresses);
    /** @param {number} end */
    const below = (end) => {
      let [low, high] = [0, addresses.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (addresses[middle] < end) low = middle + 1;
        else high = middle;
      }
      return low;
    };
    /** For each stretch, whether any of its cycles is sought, and whether all are. */
    this.stretches = run.visits.map((ranges) => ({
      any: ranges.some(([from, to]) => below(to) > below(from)),
      all: ranges.every(([from, to]) => below(to) - below(from) === to - from),
    }));
  }

  /** @param {number} cycle */
  stretchOf(cycle) {
    return this.stretches[Math.floor((cycle - this.run.start) / this.run.data.visits.cycles)];
  }

  /**
   * The first cycles of the pages that overlap a span.
   * @param {Span} span
   */
  pagesIn([from, to]) {
    const { start, data: { page_cycles: size } } = this.run;
    const first = from - ((from - start) % size);
    return Array.from({ length: Math.ceil((to - first) / size) }, (_, at) => first + at * size);
  }

  /** @param {number} cycle */
  async holds(cycle) {
    const [page, row] = await this.run.locate(cycle);
    return page !== null && this.addresses.has(page.pcs[row]);
  }

  /**
   * The sought cycles in a span, with gaps below `grain` closed. `exact` is false if whole stretches stand in for some.
   * @param {Span} span
   * @param {number} grain
   */
  async spans(span, grain) {
    const { run } = this;
    /** @type {Span[]} */
    const spans = [];
    /** @type {(from: number, to: number) => void} */
    const add = (from, to) => {
      const last = spans.at(-1);
      if (last && from - last[1] < grain) last[1] = to;
      else spans.push([from, to]);
    };
    let exact = true;
    for (const first of this.pagesIn(span)) {
      const { any, all } = this.stretchOf(first);
      if (!any) continue;
      const [page] = all || span[1] - span[0] > MOST_UNPACKED_CYCLES ? [null] : await run.locate(first);
      if (page) page.pcs.forEach((pc, row) => this.addresses.has(pc) && add(first + row, first + row + 1));
      else add(first, Math.min(first + run.data.page_cycles, run.end));
      exact &&= all || page !== null;
    }
    return { spans, exact };
  }

  /**
   * The next cycle in a direction in which the run comes to the addresses, going round at the end.
   * @param {number} cycle
   * @param {number} direction
   */
  async next(cycle, direction) {
    const { run } = this;
    /** @type {Span[]} */
    const halves = direction > 0 ? [[cycle + 1, run.end], [run.start, cycle + 1]] : [[run.start, cycle], [cycle, run.end]];
    for (const [from, to] of halves) {
      const pages = this.pagesIn([from, to]);
      for (const first of direction > 0 ? pages : pages.reverse()) {
        const arrivals = (await this.arrivals(first)).filter((at) => at >= from && at < to);
        if (arrivals.length > 0) return arrivals[direction > 0 ? 0 : arrivals.length - 1];
      }
    }
    return null;
  }

  /** @param {number} first The first cycle of a page. */
  async arrivals(first) {
    const [here, before] = [first, first - 1].map((cycle) => this.stretchOf(cycle));
    const [page] = !here?.any || (here.all && before?.all) ? [null] : await this.run.locate(first);
    /** @type {number[]} */
    const found = [];
    let wasInside = page !== null && await this.holds(first - 1);
    page?.pcs.forEach((pc, row) => {
      const isInside = this.addresses.has(pc);
      if (isInside && !wasInside) found.push(first + row);
      wasInside = isInside;
    });
    return found;
  }
}

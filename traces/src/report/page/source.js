// The source, with the energy and the cycles that were charged to each line.

/** A longer file is shown a part at a time. */
const MOST_LINES = 1500;

/** @typedef {{addresses: number[], cycles: number, bits: number, joules: number, parts: number[]}} Cost */
/** @typedef {{name: string, lines: string[], costs: Map<number, Cost>}} Listing */

class Source {
  /**
   * @param {Run} run
   * @param {Finder} finder
   */
  constructor(run, finder) {
    this.run = run;
    this.finder = finder;
    /** @type {Listing[]} */
    this.listings = run.data.files.map(({ name, text }) =>
      ({ name, lines: text.replace(/\r?\n$/, "").split(/\r?\n/), costs: new Map() }));
    /** @type {Map<number, [listing: Listing, line: number]>} */
    this.places = new Map();
    this.charge();
    /** @type {{listing: Listing, first: number, rows: HTMLTableRowElement[]} | null} */
    this.shown = null;
    this.files = element("select", "", ...this.listings.map((listing) => element("option", "", listing.name)));
    this.files.ariaLabel = "File";
    this.files.addEventListener("change", () => this.reveal(this.listings[this.files.selectedIndex], 1, false));
    this.body = element("div", "scroll listing");
    this.body.tabIndex = 0;
    const [top] = this.costliest();
    const jump = top && button("Costliest line", "Costliest line", () => this.reveal(top.listing, top.line, true));
    this.element = card("Source", "source", element("div", "toolbar", this.files, jump ?? null,
      element("span", "muted", run.summed ? "A summed trace does not say which line ran." : "Click a line to find it on the timeline.")), this.body);
  }

  /** Adds up the instructions by line. Those without a source get a listing of their own. */
  charge() {
    /** @type {Listing} */
    const disassembly = { name: "(disassembly)", lines: [], costs: new Map() };
    for (const [address, text, file, number, , cycles, bits, parts] of this.run.code) {
      const hasSource = number > 0 && file < this.listings.length;
      const listing = hasSource ? this.listings[file] : disassembly;
      const line = hasSource ? number : disassembly.lines.push(`${address}: ${text}`);
      this.places.set(address, [listing, line]);
      if (cycles === 0) continue;
      const cost = listing.costs.get(line) ?? { addresses: [], cycles: 0, bits: 0, joules: 0, parts: PARTS.map(() => 0) };
      cost.addresses.push(address);
      cost.cycles += cycles;
      cost.bits += bits;
      cost.parts = cost.parts.map((sum, at) => sum + parts[at]);
      cost.joules = cost.parts.reduce((sum, part) => sum + part);
      listing.costs.set(line, cost);
    }
    if (disassembly.lines.length > 0) this.listings.push(disassembly);
    this.listings = this.listings.filter((listing) => listing.lines.some(Boolean));
  }

  /** Every line that ran, the costliest first. */
  costliest() {
    const all = this.listings.flatMap((listing) => [...listing.costs].map(([line, cost]) => ({ listing, line, cost })));
    return all.sort((a, b) => b.cost.joules - a.cost.joules || b.cost.cycles - a.cost.cycles);
  }

  /** @param {number | null} pc */
  show(pc) {
    const place = pc === null ? undefined : this.places.get(pc);
    const listing = this.shown?.listing ?? this.listings[0];
    if (place) this.reveal(place[0], place[1], true);
    else if (listing) this.reveal(listing, this.shown?.first ?? 1, false);
  }

  /**
   * @param {Listing} listing
   * @param {number} line
   * @param {boolean} marked
   */
  reveal(listing, line, marked) {
    const first = line - ((line - 1) % MOST_LINES);
    if (this.shown?.listing !== listing || this.shown.first !== first) this.list(listing, first);
    this.body.querySelector(".selected")?.classList.remove("selected");
    const row = this.shown?.rows[line - first];
    if (!row) return;
    row.classList.toggle("selected", marked);
    const below = row.offsetTop - this.body.scrollTop;
    if (below < ROW_PIXELS || below > this.body.clientHeight - row.offsetHeight) {
      this.body.scrollTop = row.offsetTop - this.body.clientHeight / 2;
    }
  }

  /**
   * @param {Listing} listing
   * @param {number} first
   */
  list(listing, first) {
    const most = this.costliest()[0]?.cost.joules ?? 0;
    const erases = this.run.data.energy.landauer_bits > 0;
    const rows = listing.lines.slice(first - 1, first - 1 + MOST_LINES).map((text, at) => {
      const cost = listing.costs.get(first + at);
      return [String(first + at), cost ? bar(PARTS.map((name, part) => [name, cost.parts[part]]), most) : null,
        cost ? joules(cost.joules) : "", cost ? count(cost.cycles) : "", cost?.bits ? count(cost.bits) : "", text];
    });
    const made = table([["line", "number line muted"], ["", "share"], ["energy", "number joules"], ["cycles", "number cycles"],
      ["bits", erases ? "number bits erased" : "unused"], ["", "code"]], rows);
    [...made.tBodies[0].rows].forEach((row, at) => {
      const [cost, text] = [listing.costs.get(first + at), listing.lines[first + at - 1]];
      row.style.setProperty("--indent", `${text.replaceAll("\t", "    ").search(/\S|$/)}ch`);
      if (cost) this.finder.offer(row, { name: `Line ${first + at} of ${listing.name}`, addresses: cost.addresses, cycles: cost.cycles });
    });
    const next = first + MOST_LINES;
    fill(this.body, [
      first > 1 && button("Earlier lines", "Earlier lines", () => this.reveal(listing, first - 1, false)), made,
      next <= listing.lines.length && button("Later lines", "Later lines", () => this.reveal(listing, next, false))]);
    this.files.selectedIndex = this.listings.indexOf(listing);
    this.shown = { listing, first, rows: [...made.tBodies[0].rows] };
  }
}

// The track of calls: a bar for each call, below the bar of its caller.

const CALL_PIXELS = 18;
/** The track is as high as this many levels. More share that height. */
const MOST_LEVELS = 7;
/** The name that the figures by procedure give to code outside all of them. */
const ELSEWHERE = "(elsewhere)";

class CallTrack {
  /** @param {Run} run */
  constructor(run) {
    this.run = run;
    const { longCalls: calls, data: { calls: { shortest } } } = run;
    const [top, bottom] = depthsOf(calls);
    this.exists = calls.length > 1 || shortest > 1;
    this.levels = Math.min(bottom - top + (shortest > 1 ? 3 : 1), MOST_LEVELS);
    /** @type {Call[]} */
    this.calls = [];
    this.top = 0;
    this.rows = 1;
    this.note = element("span", "");
  }

  /**
   * The calls that overlap a span, and whether those are all.
   * @param {Span} span
   */
  async within([from, to]) {
    const { run } = this;
    const { page_cycles: size, calls: { shortest } } = run.data;
    const lists = [run.longCalls];
    let isWhole = shortest === 1 || to - from + shortest <= MOST_UNPACKED_CYCLES;
    // A page holds the calls that end in it.
    const stop = isWhole && shortest > 1 ? Math.min(to + shortest, run.end) : -Infinity;
    for (let cycle = from - ((from - run.start) % size); cycle < stop; cycle += size) {
      const [page] = await run.locate(cycle);
      if (page) lists.push(page.calls.filter((call) => call.to - call.from < shortest));
      else isWhole = false;
    }
    return { calls: lists.flat().filter((call) => call.to > from && call.from < to), isWhole };
  }

  /**
   * @param {{calls: Call[], isWhole: boolean}} found
   * @param {Span} span
   */
  show({ calls, isWhole }, [from, to]) {
    const [top, bottom] = depthsOf(calls);
    // Callers that fill the whole view give way to what happens inside them.
    const [, filled] = depthsOf(calls.filter((call) => call.from <= from && call.to >= to));
    this.top = Math.max(top, Math.min(filled, bottom - this.levels + 1));
    this.rows = Math.max(bottom - this.top + 1, this.levels);
    this.calls = calls.filter((call) => call.depth >= this.top);
    this.note.textContent = [
      this.calls.some((call) => call.backward) && "A call that is underlined runs backward.",
      this.top > top && `${counted(this.top - top, "outer call")} not shown.`,
      !isWhole && `Calls of fewer than ${count(this.run.data.calls.shortest)} cycles are left out of this view.`,
    ].filter(Boolean).join(" ");
    this.note.hidden = this.note.textContent === "";
  }

  /** @param {Call} call */
  name({ procedure }) {
    return this.run.data.calls.procedures[procedure - 1]?.name ?? ELSEWHERE;
  }

  /**
   * The call at a point of the chart, in CSS pixels.
   * @param {Chart} made
   * @param {number} x
   * @param {number} y
   */
  at(made, x, y) {
    const [cycle, depth] = [made.posToVal(x, "x"), this.top + Math.floor((y / made.over.clientHeight) * this.rows)];
    return this.calls.find((call) => call.depth === depth && call.from <= cycle && cycle < call.to);
  }

  /**
   * @param {Chart} made
   * @param {string | null} found A procedure beside which the others fade.
   */
  draw(made, found) {
    const { bbox } = made;
    const [scale, height] = [uPlot.pxRatio, bbox.height / this.rows];
    const [lightness, ink] = [colour("call-lightness"), colour("text")];
    /** For each depth, how far it has been painted. */
    const painted = new Map();
    overlay(made, (pen) => {
      Object.assign(pen, { font: `${11 * scale}px ${getComputedStyle(document.body).fontFamily}`, textAlign: "left", textBaseline: "middle" });
      for (const call of this.calls) {
        const [left, right] = [call.from, call.to].map((x) => Math.round(clamp(made.valToPos(x, "x", true), bbox.left, bbox.left + bbox.width)));
        if (right === left && painted.get(call.depth) === right) continue;
        painted.set(call.depth, right);
        const [y, name] = [bbox.top + (call.depth - this.top) * height, this.name(call)];
        const [width, tall] = [Math.max(right - left - scale, scale), height > 4 * scale ? height - scale : height];
        pen.globalAlpha = found === null || found === name ? 1 : 0.3;
        pen.fillStyle = `hsl(${(75 + call.procedure * 137.5) % 360} ${call.procedure > 0 ? 45 : 0}% ${lightness})`;
        pen.fillRect(left, y, width, tall);
        pen.fillStyle = ink;
        if (call.backward) pen.fillRect(left, y + tall * 0.9, width, tall * 0.1);
        if (width > 30 * scale && tall >= 11 * scale) pen.fillText(fitted(pen, name, width - 8 * scale), left + 4 * scale, y + tall / 2);
      }
    });
  }
}

/** @type {(calls: Call[]) => [least: number, most: number]} */
function depthsOf(calls) {
  return [calls.reduce((least, call) => Math.min(least, call.depth), Infinity), calls.reduce((most, call) => Math.max(most, call.depth), -Infinity)];
}

/** @type {(pen: CanvasRenderingContext2D, text: string, room: number) => string} */
function fitted(pen, text, room) {
  const share = room / pen.measureText(text).width;
  return share >= 1 ? text : `${text.slice(0, Math.max(Math.floor(text.length * share) - 2, 1))}…`;
}

// The HTML report in headless Chromium, with real clicks. `.ci/checks/report` runs this.
// ADIABAT names the command, and CHROMIUM the browser if it is not `chromium` on the PATH.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */
/** @typedef {import("playwright-core").Locator} Locator */

const folder = mkdtempSync(join(tmpdir(), "adiabat-"));
const onPath = (process.env.PATH ?? "").split(delimiter).map((path) => join(path, "chromium")).find(existsSync);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath,
  chromiumSandbox: process.getuid?.() !== 0,
  args: ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** @param {string[]} args */
function adiabat(...args) {
  const ran = spawnSync(process.env.ADIABAT ?? "adiabat", args, { cwd: folder, encoding: "utf8", maxBuffer: 1 << 26 });
  assert.ok(ran.status === 0 || ran.status === 1, `${args.join(" ")}: ${ran.error ?? ran.stderr}`);
  return args.includes("--json") ? JSON.parse(ran.stdout) : ran.stdout;
}

/**
 * Opens a report offline, and fails on any console message, error or request.
 * @param {string} name
 * @param {(page: Page) => Promise<void>} check
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
async function visit(name, check, options) {
  const page = await browser.newPage({ viewport: { width: 1400, height: 1400 }, offline: true, ...options });
  const address = pathToFileURL(join(folder, name)).href;
  /** @type {string[]} */
  const problems = [];
  page.on("console", (message) => problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(String(error.stack)));
  page.on("request", (request) => request.url() === address || problems.push(request.url()));
  try {
    await page.goto(address);
    await page.waitForSelector("[data-ready]");
    await check(page);
  } finally {
    await page.close();
    assert.deepEqual(problems, []);
  }
}

/** @type {(scope: Page | Locator, selector: string, text: string | RegExp) => Promise<void>} */
const shows = (scope, selector, text) => scope.locator(selector).filter({ hasText: text }).first().waitFor();
/** @param {Page} page */
const settled = (page) => page.locator("[aria-busy=true]").first().waitFor({ state: "detached" });
/** @type {(page: Page, name: string) => Promise<void>} */
async function press(page, name) {
  await page.getByRole("button", { name }).first().click();
  await settled(page);
}
/** @type {(page: Page, selector: string, text: string | RegExp) => Promise<void>} */
async function pick(page, selector, text) {
  await page.locator(selector).filter({ hasText: text }).first().click();
  await settled(page);
}
/** @param {Page} page */
const chosenCycle = async (page) => Number(await page.getByLabel("Cycle", { exact: true }).inputValue());

/**
 * Checks the first energy in a text, which has four digits.
 * @type {(text: string, expected: number) => void}
 */
function saysJoules(text, expected) {
  const [, digits, prefix] = text.match(/([\d.]+)\s([zafpnµm]?)J/) ?? assert.fail(text);
  const said = Number(digits) * 1000 ** (prefix ? "zafpnµm".indexOf(prefix) - 7 : 0);
  assert.ok(Math.abs(said - expected) <= 6e-4 * expected, `${text} is not ${expected} J`);
}
/** @param {number} value */
const grouped = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 2 });

/** @type {(scope: Page | Locator, fraction: number) => Promise<void>} */
async function clickTimeline(scope, fraction) {
  const plot = scope.locator(".energy .u-over");
  const { width } = await plot.boundingBox() ?? assert.fail("no timeline");
  await plot.click({ position: { x: width * fraction, y: 40 } });
}

/** @type {(scope: Page | Locator, from: number, to: number) => Promise<void>} */
async function dragTimeline(scope, from, to) {
  const plot = scope.locator(".energy .u-over");
  await plot.scrollIntoViewIfNeeded();
  const { x, y, width } = await plot.boundingBox() ?? assert.fail("no timeline");
  const { mouse } = plot.page();
  await mouse.move(x + width * from, y + 30);
  await mouse.down();
  await mouse.move(x + width * to, y + 30, { steps: 4 });
  await mouse.up();
  await mouse.move(0, 0);
  await settled(plot.page());
}

/** @type {(page: Page, cycle: number) => Promise<void>} */
async function goTo(page, cycle) {
  await page.getByLabel("Cycle", { exact: true }).fill(String(cycle));
  await page.keyboard.press("Enter");
  await shows(page, ".chosen strong", new RegExp(`^Cycle ${grouped(cycle)}$`));
}

/**
 * How many pixels of one of the timeline's charts have one of the style sheet's colours.
 * @type {(page: Page, chart: string, name: string) => Promise<number>}
 */
const pixelsOf = (page, chart, name) => page.locator(`.${chart} canvas`).evaluate((/** @type {HTMLCanvasElement} */ canvas, name) => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy?.drawImage(canvas, 0, 0);
  const pixels = copy?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
  const wanted = getComputedStyle(canvas).getPropertyValue(`--${name}`).match(/\w\w/g)?.map((pair) => parseInt(pair, 16)) ?? [];
  let found = 0;
  for (let at = 0; at < pixels.length; at += 4) {
    found += Number(pixels[at + 3] > 200 && wanted.every((value, part) => Math.abs(pixels[at + part] - value) < 70));
  }
  return found;
}, name);
const redPixels = (/** @type {Page} */ page) => pixelsOf(page, "erasures", "erasure");

/**
 * The cycles that a text such as "Cycles 1,000 to 1,200" names, with the end left out.
 * @param {string} text
 */
function cyclesIn(text) {
  const [, from, last] = text.replaceAll(",", "").match(/ycles (\d+) to (\d+)/) ?? assert.fail(text);
  return [Number(from), Number(last) + 1];
}

/**
 * Compares the timeline's totals with `adiabat trace summary`, and gives their cycles.
 * @type {(scope: Page | Locator, trace: string) => Promise<number[]>}
 */
async function addsUp(scope, trace) {
  const text = await scope.locator(".totals").innerText();
  const range = cyclesIn(text);
  const { energy } = adiabat("trace", "summary", trace, "--window", range.join(".."), "--json");
  if (!text.includes(": about")) saysJoules(text, energy.total_joules);
  assert.ok(text.includes(`· ${grouped(energy.landauer_bits)} bit`), text);
  return range;
}

/**
 * Compares the figure and the shade of every unit in the diagram with `adiabat trace summary`.
 * @type {(scope: Page | Locator, trace: string) => Promise<void>}
 */
async function isShaded(scope, trace) {
  const text = await scope.locator(".datapath .legend").innerText();
  const cycle = Number(text.replaceAll(",", "").match(/in cycle (\d+)/)?.[1] ?? NaN);
  const window = (Number.isNaN(cycle) ? cyclesIn(text) : [cycle, cycle + 1]).join("..");
  /** @type {{units: {name: string, total_joules: number}[]}} */
  const { units } = adiabat("trace", "summary", trace, "--window", window, "--json");
  const boxes = await scope.locator(".datapath svg .unit").evaluateAll((all) => all.map((box) => ({
    name: box.querySelector("b")?.textContent, energy: box.querySelector(".energy")?.textContent ?? "",
    blue: Number(getComputedStyle(box).backgroundColor.match(/^color\(srgb \S+ \S+ ([\d.]+)\)$/)?.[1]),
  })));
  assert.equal(boxes.length, units.length);
  const most = Math.max(...units.map((unit) => unit.total_joules));
  const darkest = Math.min(...boxes.map((box) => box.blue));
  for (const { name, total_joules: joules } of units) {
    const { energy, blue } = boxes.find((box) => box.name === name) ?? assert.fail(name);
    saysJoules(energy, joules);
    assert.ok(Math.abs((1 - blue) / (1 - darkest) - joules / most) < 0.01, `${name} has the shade ${blue}`);
  }
}

/**
 * Compares what the page says of the chosen cycle with `adiabat trace show`.
 * @type {(page: Page, trace: string, cycle: number) => Promise<void>}
 */
async function agrees(page, trace, cycle) {
  const [row] = adiabat("trace", "show", trace, "--window", `${cycle}..${cycle + 1}`, "--json").rows;
  await shows(page, ".chosen strong", new RegExp(`^Cycle ${grouped(cycle)}$`));
  await settled(page);
  await shows(page, ".pipeline th.now", String(cycle).slice(-2));
  assert.equal(await page.locator(".source .selected td").first().innerText(), String(row.execute.line));
  const held = await page.locator(".pipeline tr:has(.now .stage) .code").allInnerTexts();
  assert.deepEqual(held, ["unfetch", "write", "execute", "read", "fetch"].filter((stage) => stage in row).map((stage) => row[stage].instruction));
  assert.deepEqual(await page.locator(".stages code").allInnerTexts(), held.toReversed());
  assert.equal(await page.locator('svg [data-target="Unit execute"] code').innerText(), row.execute.instruction);
  assert.equal(await page.locator('svg [data-target="Unit fetch"] code').innerText(), held.at(-1));
  assert.equal(await page.locator(".now .X.stall").count(), Number(row.execute.stall));
  /** @type {string} */
  const diagram = adiabat("trace", "show", trace, "--window", `${cycle}..${cycle + 1}`);
  const drawn = diagram.split("\n").find((line) => new RegExp(` X +${cycle} `).test(line));
  const noted = await page.locator(".pipeline tr.selected .notes").textContent();
  assert.equal(noted, drawn?.match(/forwarded (.*)/)?.[1] ?? "");
  const said = await page.locator(".chosen").innerText();
  assert.ok(said.includes(`${grouped(row.energy.landauer_bits)} bit`), said);
  assert.ok(said.includes(`${grouped(row.energy.toggles)} toggles`) || said.includes("average"), said);
}

const standard = adiabat("run", "ones_irreversible", "--json", "--report", "standard.html", "--trace", "standard.parquet");
adiabat("run", "ones_reversible", "--trace", "reversible.parquet");
adiabat("trace", "report", "standard.parquet", "reversible.parquet", "-o", "pair.html");
const sort = adiabat("run", "merge_sort", "--json", "--report", "sort.html", "--trace", "sort.parquet");

for (const machine of ["bob32", "bob32-single", "bob32-lean", "cmos32"]) {
  test(`the pipeline and the datapath of ${machine} have their own stages, stalls and forwarding`, () => {
    const [report, trace] = [`${machine}.html`, `${machine}.parquet`];
    const { cycles } = adiabat("run", "ones_reversible", "--machine", machine, "--tech", "sky130", "--frequency", "100kHz",
      "--json", "--report", report, "--trace", trace);
    return visit(report, async (page) => {
      await addsUp(page, trace);
      await isShaded(page, trace);
      await clickTimeline(page, 8.5 / cycles);
      for (let cycle = 8; cycle < 16; cycle++) {
        await agrees(page, trace, cycle);
        await page.keyboard.press("ArrowRight");
      }
    });
  });
}

test("a click chooses its cycle, with its source line and pipeline", () => visit("standard.html", async (page) => {
  await shows(page, ".figure", `Bits erased${grouped(standard.energy.landauer_bits)}`);
  for (const cycle of [12, 15, 60]) {
    await clickTimeline(page, (cycle + 0.5) / standard.cycles);
    await agrees(page, "standard.parquet", cycle);
    await shows(page, ".chosen", "toggles");
  }
  await page.keyboard.press("ArrowRight");
  await agrees(page, "standard.parquet", 61);
  await page.locator(".pipeline th.now + th").click();
  await agrees(page, "standard.parquet", 62);
  await press(page, "Previous cycle");
  await agrees(page, "standard.parquet", 61);
  const cycles = await page.locator(".source tbody td:nth-child(4)").allInnerTexts();
  assert.equal(cycles.reduce((sum, text) => sum + Number(text), 0), standard.cycles);
  assert.equal(await page.locator(".units table").first().locator("tbody tr").count(), standard.units.length);
}));

test("a dragged range zooms, gives its totals and shades the datapath", () => visit("standard.html", async (page) => {
  await dragTimeline(page, 40 / standard.cycles, 70 / standard.cycles);
  await shows(page, ".timeline .readout", "Cycles 40 to 69");
  assert.deepEqual(await addsUp(page, "standard.parquet"), [40, 70]);
  await shows(page, ".datapath .legend", "cycles 40 to 69");
  await isShaded(page, "standard.parquet");
  // This is narrower than the timeline can zoom.
  await dragTimeline(page, 10 / 30, 13 / 30);
  assert.deepEqual(await addsUp(page, "standard.parquet"), [50, 53]);
  assert.doesNotMatch(await page.locator(".totals").innerText(), /about/);
  await press(page, "Shade by the chosen cycle");
  await goTo(page, 51);
  await shows(page, ".datapath .legend", "in cycle 51.");
  await isShaded(page, "standard.parquet");
  await press(page, "Whole run");
  assert.deepEqual(await addsUp(page, "standard.parquet"), [0, standard.cycles]);
}));

test("a click on a line, a procedure or a unit finds it on the timeline", () => visit("sort.html", async (page) => {
  /** @type {{execute: {line: number} | null}[]} */
  const rows = adiabat("trace", "show", "sort.parquet", "--window", `0..${sort.cycles}`, "--json").rows;
  const line = Number(await page.locator(".source tr", { hasText: "spare[k] <=> a[j]" }).locator(".line").innerText());
  const arrivals = rows.flatMap((row, at) => (row.execute?.line === line && rows[at - 1].execute?.line !== line ? at : []));
  await goTo(page, 0);
  assert.equal(await pixelsOf(page, "energy", "found") > 0, false);
  for (const arrival of arrivals.slice(0, 2)) {
    await pick(page, ".source tr", "spare[k] <=> a[j]");
    assert.equal(await chosenCycle(page), arrival);
  }
  await shows(page, ".finder", `ran for ${rows.filter((row) => row.execute?.line === line).length} cycles.`);
  await press(page, "Previous visit");
  await press(page, "Previous visit");
  assert.equal(await chosenCycle(page), arrivals.at(-1));
  const forLine = await pixelsOf(page, "energy", "found");

  await pick(page, ".units tr", "main");
  await shows(page, ".finder", "Procedure main");
  assert.ok(await chosenCycle(page) > sort.cycles - 30);
  await pick(page, ".units tr", "merge_sort_range");
  assert.ok(forLine > 0 && await pixelsOf(page, "energy", "found") > 5 * forLine);
  await press(page, "Clear the marks");
  assert.equal(await pixelsOf(page, "energy", "found"), 0);

  await goTo(page, 0);
  await pick(page, ".units tr", "erase");
  await shows(page, ".chosen", "1 bit erased");
  await shows(page, ".datapath .found", "erase");
  await pick(page, ".datapath .unit", "latches");
  await shows(page, ".units .found", "latches");
  assert.ok(await pixelsOf(page, "energy", "found") > 300);
}));

/**
 * Points at the track of calls, and gives what the page says of that place.
 * @type {(page: Page, fraction: number, level: number) => Promise<string>}
 */
async function callAt(page, fraction, level) {
  const track = page.locator(".calls .u-over");
  const { width } = await track.boundingBox() ?? assert.fail("no track of calls");
  await track.hover({ position: { x: width * fraction, y: 18 * level + 9 } });
  return page.locator(".timeline .readout").innerText();
}

test("the track of calls nests them, knows their direction, and adds one up", async () => {
  const { cycles } = adiabat("run", "cube", "--json", "--report", "cube.html", "--trace", "cube.parquet");
  /** @type {{execute: {instruction: string} | null}[]} */
  const rows = adiabat("trace", "show", "cube.parquet", "--window", `0..${cycles}`, "--json").rows;
  const swaps = rows.flatMap((row, at) => (row.execute?.instruction.startsWith("SWAPBR") ? at : []));
  await visit("cube.html", async (page) => {
    // A call and its return each take two cycles in the swap.
    for (const [call, name] of ["multiply:", "multiply:", "multiply, backward:"].entries()) {
      const [from, to] = [swaps[4 * call], swaps[4 * call + 3] + 1];
      assert.ok((await callAt(page, (from + to) / 2 / cycles, 1)).startsWith(`${name} cycles ${from} to ${to - 1}.`));
      await page.mouse.down();
      await page.mouse.up();
      await settled(page);
      assert.deepEqual(await addsUp(page, "cube.parquet"), [from, to]);
    }
  });
  await visit("sort.html", async (page) => {
    const calls = [];
    for (let level = 0; level < 5; level++) calls.push(await callAt(page, 0.1, level));
    assert.deepEqual(calls.map((call) => call.split(":")[0]), ["main", "merge_sort", ...Array(3).fill("merge_sort_range")]);
    const ends = calls.map((call) => cyclesIn(call)[1]);
    assert.ok(ends.every((end, level) => level === 0 || end < ends[level - 1]), String(ends));
    assert.ok(await pixelsOf(page, "calls", "text") > 100, "the bars have no names");
  });
});

/**
 * Scrolls the pipeline, and gives the cycle of its first column once that has changed.
 * @type {(page: Page, move: (scroller: Locator) => Promise<unknown>) => Promise<number>}
 */
async function scrollPipeline(page, move) {
  const [scroller, position] = [page.locator(".pipeline .scroll"), page.locator(".pipeline .readout")];
  const before = await position.innerText();
  await scroller.hover();
  await move(scroller);
  await position.filter({ hasNotText: before }).waitFor();
  return cyclesIn(await position.innerText())[0];
}

test("the pipeline scrolls through the run by wheel, by dragging and by its bar", () => visit("sort.html", async (page) => {
  await goTo(page, 106);
  assert.equal(await scrollPipeline(page, () => page.mouse.wheel(0, 400)), 120);
  assert.equal(await scrollPipeline(page, async (scroller) => {
    const { x, y, width, height } = await scroller.boundingBox() ?? assert.fail("no pipeline");
    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + height / 2 + 100);
    await page.mouse.up();
  }), 115);
  assert.equal(await chosenCycle(page), 106);
  await page.locator(".pipeline th.cycle").nth(3).click();
  await agrees(page, "sort.parquet", 118);
  assert.equal(await scrollPipeline(page, (scroller) => scroller.evaluate((it) => it.scrollTo(0, it.scrollHeight))), sort.cycles - 12);
}));

test("a line's bar has the erasure colour only for the share that erasure has", async () => {
  adiabat("trace", "report", "sort.parquet", "--tech", "ideal", "-o", "erasure-alone.html");
  for (const [name, least, most] of /** @type {const} */ ([["sort.html", 0, 0.001], ["erasure-alone.html", 0.999, 1]])) {
    await visit(name, async (page) => {
      const bar = page.locator(".source tr:has(.bits:not(:empty)) .bar").first();
      const [whole, red] = await Promise.all([bar, bar.locator('[style*="--erasure"]')].map(
        (part) => part.evaluate((it) => it.getBoundingClientRect().width)));
      assert.ok(whole > 30 && red / whole >= least && red / whole <= most, `${red} of ${whole} pixels`);
    });
  }
});

test("at 390 pixels every line of source can be read without scrolling sideways", () => visit("sort.html", async (page) => {
  const listing = page.locator(".listing");
  assert.ok(await listing.evaluate((it) => it.scrollWidth <= it.clientWidth));
  const faults = await listing.locator("tr:has(td)").evaluateAll((rows) => rows.filter((row) => {
    const cells = [...row.children].filter((cell) => cell.clientWidth > 0);
    const code = row.querySelector(".code");
    return !code || code.clientWidth < 280 || parseFloat(getComputedStyle(code).fontSize) < 12
      || cells.some((cell) => cell.scrollWidth > cell.clientWidth);
  }).map((row) => row.textContent));
  assert.deepEqual(faults, []);
}, { viewport: { width: 390, height: 800 } }));

test("the floor is given as a number, and does not stretch the axis of the clock chart", () => visit("sort.html", async (page) => {
  const [, floor] = (await page.locator(".frequency .legend").innerText()).split(/Below the axis:.*Landauer floor/);
  saysJoules(floor, sort.energy.landauer_joules);
  await page.locator(".frequency .u-over").hover();
  await shows(page, ".frequency .readout", /^At .*Hz: total .*J/);
  assert.doesNotMatch(await page.locator(".frequency .readout").innerText(), /Landauer/);
}));

test("in ten million cycles, one erasure is visible at every zoom and all else can be found", async (context) => {
  const rounds = 225_000;
  const loop = (/** @type {string} */ name, /** @type {number} */ count) => [
    `ADDI $2 ${count}`, `${name}: BNE $1 $0 ${name}_end`, "ADD1 $1", "ADD $3 $1", "RL $3 7", "XOR $4 $3", "ADD $3 $4", "BRA mix",
    `${name}_if: BGEZ $3 ${name}_fi`, "ADD $5 $4", `${name}_fi: BGEZ $3 ${name}_if`,
    `${name}_end: BNE $1 $2 ${name}`, `ADDI $1 -${count}`, `ADDI $2 -${count}`];
  const mix = ["top: BRA bottom", "mix: SWAPBR $7", "NEG $7", "XOR $6 $3", "bottom: BRA top"];
  writeFileSync(join(folder, "long.pal"),
    [".start main", ...mix, "main: START", ...loop("a", rounds + 77), "ADD1 $9", "ERASE $9 1", ...loop("b", rounds), "FINISH"].join("\n"));
  const { cycles } = adiabat("run", "long.pal", "--json", "--report", "long.html", "--trace", "long.parquet");
  adiabat("trace", "report", "long.parquet", "long.parquet", "-o", "twice.html");
  const sizes = ["long.html", "twice.html"].map((name) => statSync(join(folder, name)).size);
  assert.ok(cycles > 1e7 && sizes.every((size) => size < 1e7), `${cycles} cycles in ${sizes} bytes`);
  await visit("long.html", async (page) => {
    const opened = await page.evaluate(() => Math.round(performance.getEntriesByName("ready")[0].startTime));
    context.diagnostic(`${cycles} cycles: ${sizes[0]} bytes, open in ${opened} ms`);
    await shows(page, ".detail", "the pipeline and the erased bits of every cycle");
    for (const cycle of [8191, 8192, 3_333_333, 7_777_777, cycles - 5]) {
      await goTo(page, cycle);
      await agrees(page, "long.parquet", cycle);
    }
    await clickTimeline(page, 0.5);
    await shows(page, ".source .selected", "ERASE $9 1");
    const erasing = await chosenCycle(page);
    await agrees(page, "long.parquet", erasing);
    for (let span = cycles; span > 3; span /= 4) {
      assert.ok(await redPixels(page) >= 15, `nothing red among ${span} cycles`);
      await press(page, "Zoom in");
    }
    await shows(page, ".timeline .readout", new RegExp(`Cycles ${grouped(erasing - 5)} to ${grouped(erasing + 6)}\\.`));
    await goTo(page, 100);
    await page.waitForSelector("[aria-busy=false]");
    assert.equal(await redPixels(page), 0);
    await press(page, "Next erasure");
    await agrees(page, "long.parquet", erasing);

    await goTo(page, 100);
    await pick(page, ".source tr", "ERASE $9 1");
    assert.equal(await chosenCycle(page), erasing);
    await pick(page, ".units tr", "mix");
    assert.match(await callAt(page, 0.55, 1), /^mix: cycles/);
    const first = cyclesIn(await page.locator(".pipeline .readout").innerText())[0];
    assert.equal(await scrollPipeline(page, () => page.mouse.wheel(0, 200)), first + 10);
    const quarter = await scrollPipeline(page, (scroller) => scroller.evaluate((it) => it.scrollTo(0, it.scrollHeight / 4)));
    assert.ok(Math.abs(quarter / cycles - 0.25) < 0.01, String(quarter));
    await press(page, "Whole run");
    await shows(page, ".timeline .legend", /Calls of fewer than \d+ cycles are left out/);
    await dragTimeline(page, 0.3, 0.6);
    await addsUp(page, "long.parquet");
    await isShaded(page, "long.parquet");
  });
});

test("without its pages a report still shows each erasure and its line", () => {
  const html = readFileSync(join(folder, "standard.html"), "utf8");
  writeFileSync(join(folder, "thin.html"), html.replace(/"(flow|toggle)_pages":\{[^}]*\}/g, '"$1_pages":{}'));
  return visit("thin.html", async (page) => {
    await clickTimeline(page, 12.5 / standard.cycles);
    await shows(page, ".source .selected", "AND $4 $5");
    await shows(page, ".pipeline .notice", "no room for the pipeline");
    assert.ok(await redPixels(page) >= 15);
  });
});

test("totals are exact where single cycles are kept, and say so where they are not", async () => {
  adiabat("run", "primes", "--max-cycles", "70000", "--report", "binned.html", "--trace", "binned.parquet");
  const html = readFileSync(join(folder, "binned.html"), "utf8");
  writeFileSync(join(folder, "means.html"), html.replace(/"toggle_pages":\{[^}]*\}/, '"toggle_pages":{}'));
  for (const name of ["binned.html", "means.html"]) {
    await visit(name, async (page) => {
      await goTo(page, 8190);
      for (let zooms = 0; zooms < 7; zooms++) await press(page, "Zoom in");
      await dragTimeline(page, 2 / 12, 10 / 12);
      const [from, to] = await addsUp(page, "binned.parquet");
      assert.ok(from % 4 !== 0 && from < 8192 && to > 8192, `${from}..${to}`);
      assert.equal((await page.locator(".totals").innerText()).includes(": about"), name === "means.html");
    });
  }
});

test("two runs stand side by side and zoom together, each with its own choice", () => visit("pair.html", async (page) => {
  const [left, right] = await page.locator(".run").all();
  const [a, b] = await Promise.all([left, right].map((run) => run.locator(".timeline").boundingBox()));
  assert.ok(a && b && a.y === b.y && a.x + a.width < b.x);
  await clickTimeline(right, 0.5);
  await shows(right, ".chosen", "ones_reversible.pal:");
  await shows(left, ".chosen", "32 bits erased");
  await shows(page, ".frequency .readout", "A is cheaper at every clock");
  await shows(page, ".frequency .legend", /A: ones_irreversible.pal on bob32.*B: ones_reversible.pal on bob32/);

  const views = () => Promise.all([left, right].map(async (run) => cyclesIn(await run.locator(".timeline .readout").innerText())));
  await dragTimeline(right, 0.1, 0.25);
  const range = await addsUp(right, "reversible.parquet");
  assert.deepEqual([...await views(), await addsUp(left, "standard.parquet")], [range, range, range]);
  await isShaded(left, "standard.parquet");
  await isShaded(right, "reversible.parquet");
  await press(page, "Whole run");
  await dragTimeline(right, 0.8, 0.9);
  await shows(left, ".totals", `This run has only cycles 0 to ${standard.cycles - 1}.`);
  await press(page, "Zoom both runs together");
  const [, before] = await views();
  await press(page, "Whole run");
  assert.deepEqual(await views(), [[0, standard.cycles], before]);
}));

test("two CPUs whose curves end at different clocks share one chart", () => {
  adiabat("trace", "report", "cmos32.parquet", "bob32-lean.parquet", "-o", "machines.html");
  return visit("machines.html", async (page) => {
    const plot = page.locator(".frequency .u-over");
    const { width } = await plot.boundingBox() ?? assert.fail("no chart");
    await plot.hover({ position: { x: width - 2, y: 40 } });
    await shows(page, ".frequency .readout", /^At [^:]*: A: ones_reversible.pal on cmos32 [^,]*J\.$/);
    assert.deepEqual(await Promise.all((await page.locator(".run").all()).map((run) => run.locator("svg .unit").count())), [7, 8]);
  });
});

test("a trace whose CPU cannot be built again still shows its units and its stages", () => {
  adiabat("trace", "convert", "standard.parquet", "strange.ron");
  writeFileSync(join(folder, "strange.ron"), readFileSync(join(folder, "strange.ron"), "utf8").replace("groups:", "sets:"));
  adiabat("trace", "report", "strange.ron");
  return visit("strange.html", async (page) => {
    await shows(page, ".datapath .notice", "could not be built again");
    assert.equal(await page.locator(".loose .unit").count(), standard.units.length);
    await goTo(page, 12);
    await shows(page, ".stages", "AND $4 $5");
  });
});

test("nothing spills sideways, light or dark, wide or narrow", async () => {
  for (const [name, width, colorScheme] of /** @type {const} */ ([
    ["standard.html", 360, "dark"], ["pair.html", 360, "light"], ["standard.html", 1100, "light"], ["pair.html", 1920, "dark"],
  ])) {
    await visit(name, async (page) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
    }, { viewport: { width, height: 800 }, colorScheme });
  }
});

test("source text and names stay text", () => {
  const [name, comment] = ["<img src=x onerror=alert(1)>.pal", "</script><img src=x onerror=console.log(1)>"];
  writeFileSync(join(folder, name), `ADD1 $1 ; ${comment}\n`);
  adiabat("run", name, "--report", "marked.html");
  return visit("marked.html", async (page) => {
    assert.equal(await page.locator("h1").innerText(), name);
    await shows(page, ".source", comment);
    assert.equal(await page.locator("img").count(), 0);
  });
});

test("summed, empty, ideal and windowed runs open, and say what they are", async () => {
  adiabat("trace", "convert", "standard.parquet", "summed.parquet", "--sum", "10");
  adiabat("trace", "report", "summed.parquet");
  adiabat("run", "cube", "--max-cycles", "0", "--report", "empty.html");
  adiabat("run", "cube", "--tech", "ideal", "--report", "ideal.html");
  adiabat("asm", "fibonacci", "-o", "image.bin");
  adiabat("run", "image.bin", "--window", "20..40", "--report", "image.html");
  for (const [name, text] of [["summed", "adds up 10 cycles"], ["empty", "Partial run"], ["ideal", "makes no difference"],
    ["image", "Cycles 20 to 39 of"]]) {
    await visit(`${name}.html`, async (page) => {
      await shows(page, "main", text);
      if (name === "empty") return;
      await clickTimeline(page, 0.3);
      await press(page, "Logarithmic energy axis");
      await press(page, "Zoom in");
      await dragTimeline(page, 0.2, 0.7);
      await pick(page, ".datapath .unit", "registers");
      assert.doesNotMatch(await page.locator("main").innerText(), /NaN|undefined|Infinity/);
    });
  }
});

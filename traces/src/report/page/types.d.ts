// The data that document.rs writes. "Packed" text is zlib in base64.

type Chart = import("uplot");
type ChartOptions = import("uplot").Options;
type ChartAxis = import("uplot").Axis;

interface Energy {
  landauer_bits: number;
  landauer_joules: number;
  toggles: number;
  switching_joules: number;
  leakage_joules: number;
  erasure_joules: number;
  total_joules: number;
  cmos_joules: number;
  clock_joules: number;
  memory_joules: number;
}

interface Entry extends Energy {
  name: string;
  cycles: number;
}

interface CurvePoint extends Energy {
  frequency_hertz: number;
}

/** The price of one count. */
interface Column {
  joules: number;
  bits: number;
  toggles: number;
}

interface RunData {
  program: string;
  machine: string;
  hardware: string;
  word_bits: number;
  /** The pipeline's stages, in order. */
  stages: [letter: string, name: string][];
  /** The stages that a cycle may be charged to, by preference. The first is the one that executes. */
  charged_stages: number[];
  technology: string;
  frequency_hertz: number;
  temperature_kelvin: number;
  fastest_hertz: number | null;
  ending: { status: string; cycles: number; instructions: number; fault: string | null };
  first_cycle: number;
  cycles: number;
  cycles_per_row: number;
  energy: Energy;
  units: Entry[];
  procedures: Entry[];
  files: { name: string; text: string }[];
  /** Packed JSON: a list of `CodeRow`. */
  code: string;
  datapath: { svg: string; stage_units: string[][]; is_exact: boolean } | null;
  /** `joules` is packed floats: each unit's bins of so many cycles, without leakage. */
  unit_bins: { cycles: number; units: { name: string; leakage_per_cycle: number }[]; joules: string };
  /** `ranges` is packed varints: the addresses that ran in each stretch of so many cycles. */
  visits: { cycles: number; ranges: string };
  /** `long` is packed varints: every call of at least `shortest` cycles. */
  calls: { procedures: { name: string; start: number; end: number }[]; long: string; shortest: number };
  bin_cycles: number;
  /** Packed columns of doubles. Like the prices below, they leave out leakage. */
  bins: string;
  joules_per_cycle: number;
  leakage_per_cycle: number;
  is_characterised: boolean;
  toggle_columns: Column[];
  erasure_columns: Column[];
  page_cycles: number;
  /** Packed varints, by page: zigzag steps between fetches, each erasure column, then the calls that end in it. */
  flow_pages: Record<number, string>;
  /** Packed varints, by page: each toggle column. */
  toggle_pages: Record<number, string>;
  curve: CurvePoint[];
  least: CurvePoint | null;
}

type CodeRow = [
  address: number, text: string, file: number, line: number, registers: number[],
  cycles: number, bits: number, joules: [switching: number, leakage: number, erasure: number, clock: number],
];

interface Band {
  from_hertz: number | null;
  to_hertz: number | null;
}

interface ReportData {
  version: number;
  generator: string;
  runs: RunData[];
  /** For each of two runs, where it costs less than the other. */
  cheaper: Band[][];
}

//! Circuits in Adiabat and in Verilator, and the time to prove.
//!
//! Both sides use one thread, take their inputs from memory and leave every line's output there.

use std::array::from_fn;
use std::fmt::Write as _;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use adiabat::{Circuit, Machine};
use adiabat_circuits::sliced::{LANES, SimdLevel, Slice};
use adiabat_circuits::{Builder, Control, FunctionEvaluator, Line, Netlist, Port, Verilog};

use crate::Result;
use crate::process::{ADIABAT, REPEATS, repeated, shared, timed, tool, verilator_make_flags};
use crate::report::Report;
use crate::spread::Spread;

/// Each timing is the mean of as many passes through the vectors as fill this time.
const SECONDS: f64 = 0.2;

/// The values of every line for many vectors: for each [`VECTORS`] vectors, each line.
type Blocks = Vec<Vec<[Slice; 4]>>;
const VECTORS: usize = FunctionEvaluator::VECTORS;

/// The exports of a small circuit must give Adiabat's outputs in Verilator.
pub fn check(folder: &Path) -> Result {
    let circuit = Circuit::read(shared("circuits/add8_172.real"))?;
    let inputs = random_inputs(circuit.netlist(), VECTORS);
    let (_, outputs) =
        adiabat(&FunctionEvaluator::new(circuit.netlist(), SimdLevel::detect()), &inputs);
    for wide in [false, true] {
        verilator(
            &folder.join(format!("vectors_{wide}")),
            circuit.netlist(),
            wide,
            [&inputs, &outputs],
            "-O0",
        )?;
    }
    println!("verilator gives Adiabat's vectors, one and 64 at a time");
    Ok(())
}

/// The CPU's own ALU, which has many lines for its gates, and a cascade that has few.
pub fn measure_generated(folder: &Path, report: &mut Report) -> Result {
    let alu = Circuit::find("alu:32", &Machine::load("bob32")?)?;
    let mut ratios: Vec<Spread> = Vec::new();
    for (name, netlist) in [("alu_32", alu.netlist()), ("cascade", &cascade()?)] {
        let inputs = random_inputs(netlist, 1 << 18);
        ratios.extend(compare(name, netlist, &inputs, &[true], folder, report)?);
    }
    let least = ratios.into_iter().min_by(|a, b| a.median.total_cmp(&b.median));
    report.strongest("bulk", least.ok_or("no circuit was run")?, 2.0);
    Ok(())
}

pub fn measure_revlib(folder: &Path, report: &mut Report) -> Result {
    for name in ["alu_318", "urf3_155"] {
        let circuit = Circuit::read(shared(&format!("circuits/{name}.real")))?;
        let netlist = circuit.netlist();
        let inputs =
            if name == "urf3_155" { all_inputs(netlist) } else { random_inputs(netlist, 1 << 20) };
        compare(name, netlist, &inputs, &[false, true], folder, report)?;
    }
    Ok(())
}

/// Seeded NOT, CNOT and Toffoli gates on twelve lines, much as in RevLib's unstructured functions.
fn cascade() -> Result<Netlist> {
    let (mut builder, mut random) = (Builder::new("cascade"), fastrand::Rng::with_seed(1));
    let mut lines = builder.bus("x", 12);
    for _ in 0..4000 {
        random.shuffle(&mut lines);
        let controls: Vec<Control> =
            lines[1..].iter().take(random.usize(0..4)).map(|it| it.high()).collect();
        builder.flip(&controls, lines[0]);
    }
    Ok(builder.finish()?)
}

/// How many times faster Adiabat is than Verilator on each export, by whether that is 64 wide.
fn compare(
    name: &str,
    netlist: &Netlist,
    inputs: &Blocks,
    exports: &[bool],
    folder: &Path,
    report: &mut Report,
) -> Result<Vec<Spread>> {
    let start = Instant::now();
    let bulk = FunctionEvaluator::new(netlist, SimdLevel::detect());
    report.figure(&format!("build.{name}.adiabat.seconds"), start.elapsed().as_secs_f64());
    let (seconds, outputs) = adiabat(&bulk, inputs);
    let rate = |seconds: f64| (inputs.len() * VECTORS) as f64 / seconds;
    report.figure(&format!("{name}.adiabat.vectors_per_second"), seconds.map(rate));
    let mut ratios: Vec<Spread> = Vec::new();
    for &wide in exports {
        let peer = format!("{name}.verilator{}", if wide { "_64_wide" } else { "" });
        let (theirs, build) =
            verilator(&folder.join(&peer), netlist, wide, [inputs, &outputs], "-O3")?;
        report.figure(&format!("build.{peer}.seconds"), build);
        report.figure(&format!("{peer}.vectors_per_second"), theirs.map(rate));
        report.ratio(&peer, theirs.over(seconds), (!wide).then_some(50.0));
        ratios.push(theirs.over(seconds));
    }
    Ok(ratios)
}

/// Whole processes of `circuit equiv` on adders.
pub fn measure_proofs(report: &mut Report) -> Result {
    for other in ["cuccaro", "draper", "conventional"] {
        let name = format!("equiv.takahashi_and_{other}_32_bits.seconds");
        let mut command = Command::new(ADIABAT);
        report.figure(
            &name,
            repeated(command.args(["circuit", "equiv", "takahashi", other]), &[0])?.0,
        );
    }
    Ok(())
}

fn all_inputs(netlist: &Netlist) -> Blocks {
    let free = netlist.free_inputs();
    let bit = |line: Line| free.partition_point(|&other| other < line);
    inputs(netlist, 1 << free.len(), |block, line| FunctionEvaluator::counting(bit(line), block))
}

fn random_inputs(netlist: &Netlist, vectors: usize) -> Blocks {
    let mut random = fastrand::Rng::with_seed(1);
    inputs(netlist, vectors, |_, _| from_fn(|_| Slice(from_fn(|_| random.u64(..)))))
}

fn inputs(
    netlist: &Netlist,
    vectors: usize,
    mut free: impl FnMut(usize, Line) -> [Slice; 4],
) -> Blocks {
    let block = |block| {
        let lines = netlist.all_lines().zip(netlist.lines());
        let constant = |value| [Slice::splat(value); 4];
        lines
            .map(|(line, info)| info.constant.map_or_else(|| free(block, line), constant))
            .collect()
    };
    (0..vectors / VECTORS).map(block).collect()
}

/// The seconds of a pass, and the outputs.
fn adiabat(bulk: &FunctionEvaluator, inputs: &Blocks) -> (Spread, Blocks) {
    let (mut outputs, mut scratch) = (inputs.clone(), Vec::new());
    let timing = |_| {
        let (start, mut passes) = (Instant::now(), 0.0);
        while start.elapsed().as_secs_f64() < SECONDS {
            for (input, output) in inputs.iter().zip(&mut outputs) {
                output.copy_from_slice(input);
                bulk.evaluate(output, &mut scratch);
            }
            passes += 1.0;
        }
        start.elapsed().as_secs_f64() / passes
    };
    (Spread::of((0..REPEATS).map(timing).collect()), outputs)
}

/// The seconds of a pass and of the build. Fails unless the outputs are as expected.
fn verilator(
    folder: &Path,
    netlist: &Netlist,
    wide: bool,
    [inputs, expected]: [&Blocks; 2],
    optimisation: &str,
) -> Result<(Spread, f64)> {
    let (module, each) =
        if wide { (Verilog::wide(netlist), 64) } else { (Verilog::new(netlist), 1) };
    let (calls, expected) =
        (inputs.len() * VECTORS / each, records(module.outputs(), expected, each));
    let mut header =
        format!("const size_t CALLS = {calls}, OUTPUT_BYTES = {};\n", expected.len() / calls);
    writeln!(header, "const int REPEATS = {REPEATS};\nconst double SECONDS = {SECONDS};")?;
    for (list, ports) in [("each_input", module.inputs()), ("each_output", module.outputs())] {
        let ports: Vec<String> =
            ports.iter().map(|port| format!("each(c.{});", port.name)).collect();
        writeln!(header, "template <class F> void {list}(Vcircuit &c, F each)")?;
        writeln!(header, "{{ {} }}", ports.join(" "))?;
    }
    fs::create_dir_all(folder)?;
    fs::write(folder.join("ports.h"), header)?;
    fs::write(folder.join("circuit.v"), module.to_string())?;
    fs::write(folder.join("vectors.cpp"), include_str!("vectors.cpp"))?;
    fs::write(folder.join("inputs.bin"), records(module.inputs(), inputs, each))?;
    let build = format!(
        "verilator --cc --exe --build -j 0 -O3 --x-assign fast --x-initial fast --noassert \
         --prefix Vcircuit {} -CFLAGS -march=native \
         -o ../simulate circuit.v vectors.cpp",
        verilator_make_flags(optimisation)
    );
    let build_seconds = tool(folder, &build)?;
    let printed = timed(Command::new(folder.join("simulate")).current_dir(folder), &[0])?.1;
    if fs::read(folder.join("outputs.bin"))? != expected {
        return Err(format!("Verilator and Adiabat differ on {}", netlist.name()).into());
    }
    let seconds = printed.lines().map(str::parse).collect::<std::result::Result<_, _>>()?;
    Ok((Spread::of(seconds), build_seconds))
}

/// For each call on `each` vectors, the bytes in which Verilator holds `ports`.
fn records(ports: &[Port], blocks: &Blocks, each: usize) -> Vec<u8> {
    let mut bytes: Vec<u8> = Vec::new();
    for (block, call) in
        blocks.iter().flat_map(|block| (0..VECTORS / each).map(move |call| (block, call)))
    {
        for Port { lines, .. } in ports {
            let (start, bits) = (bytes.len(), lines.len() * each);
            let size = if bits <= 64 {
                bits.div_ceil(8).next_power_of_two()
            } else {
                bits.div_ceil(32) * 4
            };
            bytes.resize(start + size, 0);
            for bit in 0..bits {
                let vector = call * each + bit % each;
                let value = block[lines[bit / each].index()][vector / LANES].get(vector % LANES);
                bytes[start + bit / 8] |= u8::from(value) << (bit % 8);
            }
        }
    }
    bytes
}

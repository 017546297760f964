//! Profiles, diffs, diagrams and plots.

use adiabat_traces::*;

use crate::sample::*;

fn diff(before: (&Header, &Batch), after: (&Header, &Batch), per_row: u64) -> Diff {
    let folder = tempfile::tempdir().unwrap();
    let [mut before, mut after] = [("a.csv", before), ("b.parquet", after)].map(|(name, run)| {
        write(&folder.path().join(name), run.0, run.1, selection(0..u64::MAX, per_row));
        TraceReader::open(&folder.path().join(name)).unwrap()
    });
    Diff::between(&mut before, &mut after).unwrap()
}

fn first(diff: Diff) -> (u64, String) {
    diff.first.map(|first| (first.cycle, first.what)).expect("a difference")
}

#[test]
fn every_grouping_adds_up_to_the_whole() {
    let (header, batch) = (header(), run(500));
    let mut profile = Profile::new(&header);
    profile.record(&batch).unwrap();
    let whole = Prices::new(&header).energy(&totals(&batch));
    for (grouping, count) in [
        (Grouping::Line, 10),
        (Grouping::Procedure, 2),
        (Grouping::Instruction, 20),
        (Grouping::Operation, 3),
        (Grouping::Unit, 2),
    ] {
        let entries = profile.entries(&header, grouping);
        assert_eq!(entries.len(), count, "{grouping:?}");
        assert_close(
            entries.iter().map(|entry| entry.energy.total_joules).sum(),
            whole.total_joules,
        );
        assert!(entries.is_sorted_by(|a, b| a.energy.total_joules >= b.energy.total_joules));
    }
}

#[test]
fn one_changed_count_is_found_with_its_cycle_line_and_unit() {
    let (header, before) = (header(), run(Batch::CYCLES + 500));
    assert_eq!(diff((&header, &before), (&header, &before), 1).first, None);
    let (mut after, row) = (before.clone(), Batch::CYCLES + 123);
    after.toggles[1][row] += 5;
    let found = diff((&header, &before), (&header, &after), 1);
    let ([line], [unit]) = (&found.lines[..], &found.units[..]) else { panic!("{found:?}") };
    let number = after.pc(row) / 2 + 1;
    assert_eq!(line.name, format!("sample.pal:{number}"));
    assert_eq!(line.text, format!("line \"{number}\""));
    assert_eq!((unit.name.as_str(), unit.after.toggles - unit.before.toggles), ("registers", 5));
    assert_eq!(first(found), (row as u64, "toggles of Fredkin gates in registers".to_owned()));
    assert_eq!(first(diff((&header, &before), (&header, &after), 100)).0, row as u64 / 100 * 100);
}

#[test]
fn paths_instructions_lengths_and_prices_differ_too() {
    let (header, batch) = (header(), run(60));
    let against = |other: &Header, run: &Batch| first(diff((&header, &batch), (other, run), 1));

    let mut other_path = batch.clone();
    other_path.fetched[Batch::HISTORY + 30] = Slot::new(999, false, false);
    assert_eq!(against(&header, &other_path), (30, "fetch".to_owned()));
    assert_eq!(against(&header, &batch.window(&(0..50))), (50, "number of cycles".to_owned()));
    assert_eq!(against(&header, &batch.window(&(0..0))), (0, "number of cycles".to_owned()));
    assert_eq!(against(&header, &batch.window(&(5..60))), (0, "first cycle".to_owned()));

    let mut edited = header.clone();
    let address = batch.stage(Stage::Fetch)[0].address().unwrap();
    edited.source.instructions[address as usize].text = "NEG $2".to_owned();
    assert_eq!(against(&edited, &batch), (0, "fetch".to_owned()));

    let mut faster = header.clone();
    faster.operating_point.frequency_hertz *= 2.0;
    assert_eq!(against(&faster, &batch), (0, "total_joules".to_owned()));
}

#[test]
fn the_diagram_shows_stalls_and_forwarding() {
    let (mut header, mut batch) = (header(), Batch::new(4, 2));
    header.source.instructions[4].registers = vec![4, 1];
    header.source.instructions[3].registers = vec![3, 1];
    header.operating_point = OperatingPoint::new(Technology::preset("ideal").unwrap());
    for (cycle, (address, again)) in
        (0..).zip([(3, false), (4, false), (5, false), (5, true), (6, false)])
    {
        batch.push(Slot::new(address, again, false), &[10 * cycle, 0, 0, 0], &[cycle / 4, 0]);
    }
    let expected = "   pc  line  instruction               cycle toggles   bits    energy
             -                             1      10      0       0 J
    3     2  ADD $3 $1    R X W U          2      20      0       0 J
    4     3  XOR $4 $1    F R X W          3      30      0       0 J  forwarded $1
    5     3  BEQ $5 $1      F R X          4      40      1  2.805 zJ
    5     3  BEQ $5 $1        F R                                      stall
    6     4  ADD $6 $1          F
";
    let diagram = pipeline_diagram(&header, &batch.window(&(1..5)));
    assert_eq!(diagram, expected);
}

#[test]
fn one_erasing_cycle_shows_in_a_long_timeline_and_names_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut header) = (folder.path().join("t.parquet"), header());
    header.program = "<script>\u{1}&".to_owned();
    let plot = |erasing: u32| {
        let mut batch = Batch::new(4, 2);
        for cycle in 0..100_000 {
            let bits =
                [(10, 100_000), (77_777, erasing)].iter().find(|at| at.0 == cycle).map(|at| at.1);
            batch.push(Slot::EMPTY, &[0; 4], &[bits.unwrap_or(0), 0]);
        }
        write(&path, &header, &batch, Selection::default());
        timeline_plot(&mut TraceReader::open(&path).unwrap()).unwrap()
    };
    let (without, with) = (plot(0), plot(1));
    let erasures =
        |svg: &str| svg.lines().rfind(|line| line.contains("<polygon")).unwrap().to_owned();
    assert_ne!(erasures(&with), erasures(&without));
    assert!(with.contains("&lt;script&gt; &amp;") && !with.contains("<script"));
}

#[test]
fn the_frequency_plot_names_every_curve_under_every_preset() {
    for (name, _) in Technology::presets() {
        let mut header = header();
        header.operating_point = OperatingPoint::new(Technology::preset(name).unwrap());
        for totals in [totals(&run(100)), Totals::new(&header)] {
            let curve = EnergyCurve::new(&header, &totals);
            let svg = frequency_plot(&curve, Some(&curve), &curve.interesting_range(&[]));
            for label in
                ["switching", "leakage", "erasure", "sum", "CMOS baseline", "Landauer floor"]
            {
                assert!(svg.contains(label), "{name}: {label}");
            }
            assert_eq!(svg.contains("least at"), name != "ideal" && totals.cycles > 0);
        }
    }
}

/// The frequency plot of a run that erases a little, beside the same counts under another header.
fn plot_against(own: &Header, other: &Header) -> Vec<String> {
    let totals = totals(&run(100));
    let [own, other] = [own, other].map(|header| EnergyCurve::new(header, &totals));
    let svg = frequency_plot(&own, Some(&other), &own.interesting_range(&[]));
    svg.lines().filter(|line| !line.starts_with('<')).map(str::to_owned).collect()
}

#[test]
fn the_legend_names_both_runs_by_what_sets_them_apart() {
    type Change = fn(&mut Header);
    let changes: [(Change, &str); 5] = [
        (|it| it.program = "folder/rival.ja".into(), "rival.ja"),
        (|it| it.machine.name = "cmos32".into(), "on cmos32"),
        (|it| it.machine.word_bits = 7, "7-bit words"),
        (|it| it.machine.units = vec!["draper adder".into()], "draper adder"),
        (|_| {}, "run 2"),
    ];
    for (change, name) in changes {
        let (mut own, mut other) = (header(), header());
        (own.program, other.program) = ("own.ja".into(), "own.ja".into());
        change(&mut other);
        let texts = plot_against(&own, &other);
        assert!(texts.contains(&"own.ja".into()) && texts.contains(&name.into()), "{texts:?}");
        assert!(!texts.iter().any(|text| text.contains("other")), "{texts:?}");
    }
}

#[test]
fn a_floor_far_below_the_sum_is_given_as_a_number_and_leaves_the_axis_alone() {
    let header = header();
    let totals = totals(&run(100));
    let least = EnergyCurve::new(&header, &totals).least().unwrap().energy;
    assert!(least.landauer_joules > 0.0 && least.landauer_joules < least.total_joules / 1e4);
    let texts = plot_against(&header, &header);
    let floor = format!("Landauer floor: {}", quantity::si(least.landauer_joules, "J"));
    assert!(texts.contains(&floor), "{texts:?}");
    let is_tick = |power: &i32| texts.contains(&quantity::si(10f64.powi(*power), "J"));
    let lowest = 10f64.powi((-24..0).find(is_tick).unwrap());
    assert!(lowest > least.total_joules / 2e4, "{texts:?}");
}

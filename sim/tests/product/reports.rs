//! The report's file and its data. A browser tries the page itself, in `sim/tests/browser`.

use serde_json::Value;

use crate::common::Sandbox;

fn data(html: &str) -> Value {
    let (_, rest) = html.split_once(r#"id="data">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn a_run_and_its_stored_trace_give_the_same_report() {
    let sandbox = Sandbox::new();
    let run =
        ["run", "ones_irreversible", "--json", "--report", "run.html", "--trace", "a.parquet"];
    let summary = sandbox.run(&run).succeeds().json();
    sandbox.run(&["trace", "report", "a.parquet"]).succeeds();
    assert!(sandbox.read("a.html") == sandbox.read("run.html"));
    let run = &data(&sandbox.read("run.html"))["runs"][0];
    assert_eq!((&run["energy"], &run["cycles"]), (&summary["energy"], &summary["cycles"]));
}

#[test]
fn a_window_and_a_partial_run_are_recorded() {
    let sandbox = Sandbox::new();
    let run = ["run", "cube", "--report", "run.html", "--window", "10..", "--max-cycles", "50"];
    sandbox.run(&run).exits(1);
    let run = &data(&sandbox.read("run.html"))["runs"][0];
    assert_eq!([&run["first_cycle"], &run["cycles"]], [10, 40]);
    assert_eq!(run["ending"]["status"], "limit");
}

#[test]
fn source_and_names_never_become_markup() {
    let (sandbox, source) = (Sandbox::new(), "ADD1 $1 ; </script><img src=x> <!-- {{}}\n");
    let name = "a&amp;{{}}.pal";
    sandbox.write(name, source).run(&["run", name, "--report", "run.html"]).succeeds();
    let html = sandbox.read("run.html");
    assert_eq!(data(&html)["runs"][0]["files"][0]["text"], source);
    assert!(!html.contains("<img") && html.contains("<title>a&amp;amp;{{}}.pal"));
}

#[test]
fn a_report_that_cannot_be_made_is_refused_before_the_run() {
    let sandbox = Sandbox::new();
    sandbox.write("run.html", "old").write("bad.parquet", "not a trace");
    let refused = |arguments: &[&str]| sandbox.run(arguments).exits(2);
    refused(&["run", "cube", "--report", "run.pal"]).complains(".html");
    refused(&["run", "cube", "--report", "missing/run.html"]).complains("missing/run.html");
    refused(&["run", "cube", "--report", "run.html", "--engine", "isa"]).complains("no cycles");
    refused(&["trace", "report", "bad.parquet", "-o", "run.html"]).complains("bad.parquet");
    assert_eq!(sandbox.read("run.html"), "old");
}

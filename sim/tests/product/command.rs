//! What all commands have in common.

use crate::common::{Ran, Sandbox, adiabat};

#[test]
fn version_completions_and_bad_usage() {
    adiabat(&["--version"]).succeeds().prints(env!("CARGO_PKG_VERSION"));
    for shell in ["bash", "zsh", "fish", "powershell"] {
        adiabat(&["completions", shell]).succeeds().prints("disasm");
    }
    adiabat(&[]).exits(2).complains("Usage");
    adiabat(&["asm"]).exits(2).complains("<FILE>");
}

#[test]
fn a_file_that_cannot_be_used_is_named() {
    adiabat(&["disasm", "gone.pal"]).exits(2).complains("gone.pal: cannot read");
    adiabat(&["disasm", "a.txt"]).exits(2).complains("a.txt: unknown extension").complains(".pisa");
    adiabat(&["disasm", "nothing"]).exits(2).complains("`adiabat examples` lists");
}

#[test]
fn diagnostics_follow_v_and_rust_log() {
    assert_eq!(adiabat(&["disasm", "fibonacci"]).succeeds().stderr, "");
    adiabat(&["disasm", "fibonacci", "-v"]).complains("loaded");
    let sandbox = Sandbox::new();
    Ran::of(sandbox.command(&["disasm", "fibonacci"]).env("RUST_LOG", "info")).complains("loaded");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in [&["examples"][..], &["completions", "bash"], &["disasm", "fibonacci"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::of(Sandbox::new().command(arguments).stdout(writer)).succeeds();
        assert_eq!(ran.stderr, "");
    }
}

#[test]
fn examples_are_listed_and_printed() {
    adiabat(&["examples"]).succeeds().prints("fibonacci.bob").prints("bob16");
    adiabat(&["examples", "fibonacci"]).succeeds().prints("BGEZ reg3, loop");
    adiabat(&["examples", "bob32"]).succeeds().prints("registers: 32");
    adiabat(&["examples", "nothing"]).exits(2).complains("no example `nothing`");
}

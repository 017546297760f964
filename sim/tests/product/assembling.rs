//! `asm` and `disasm`.

use std::fs;

use crate::common::Sandbox;

#[test]
fn an_image_holds_little_endian_words_and_disassembles_to_itself() {
    let sandbox = Sandbox::new();
    sandbox.write("a.BOB", "_top_\nBRA end\nADD reg1, reg2\n_end_\nBRA top\n");
    sandbox.run(&["asm", "a.BOB"]).succeeds();
    let image = fs::read(sandbox.path("a.bin")).unwrap();
    assert_eq!(image, [0x02, 0x10, 0x24, 0xc1, 0xfe, 0x10]);
    sandbox.run(&["disasm", "a.bin"]).succeeds().prints("ADD reg1, reg2");
    sandbox.run(&["disasm", "a.bin", "-o", "b.bob"]).succeeds();
    sandbox.run(&["asm", "b.bob", "-o", "b.bin"]).succeeds();
    assert_eq!(fs::read(sandbox.path("b.bin")).unwrap(), image);
}

#[test]
fn every_error_is_shown_with_its_line_and_no_image_is_touched() {
    let sandbox = Sandbox::new();
    sandbox.write("a.bob", "NEG reg1\nFROB reg1\nADDI reg1, 1\n").write("a.bin", "old");
    let ran = sandbox.run(&["asm", "a.bob"]).exits(2).complains("a.bob:2: unknown mnemonic");
    ran.complains("FROB reg1").complains("a.bob:3: this machine lacks ADDI");
    assert_eq!(sandbox.read("a.bin"), "old");
}

#[test]
fn a_warning_does_not_stop_the_work() {
    let sandbox = Sandbox::new();
    sandbox.write("a.bob", "BRA end\nNEG reg1\n_end_\nNEG reg2\n");
    sandbox.run(&["asm", "a.bob"]).succeeds().complains("warning: a.bob:1: unpaired branch");
}

#[test]
fn what_an_image_cannot_hold_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.bob", "NEG reg1\nDATA 7\n").write("odd.bin", [0]).write("ff.bin", [255; 2]);
    sandbox.run(&["asm", "a.bob"]).exits(2).complains("a.bob:2: a Bob image holds only");
    sandbox.run(&["asm", "a.bob", "-m", "bob32"]).exits(2).complains("Bob16 encoding");
    sandbox.run(&["disasm", "odd.bin"]).exits(2).complains("odd.bin: a Bob image is a whole");
    sandbox.run(&["disasm", "ff.bin"]).exits(2).complains("0xffff at address 0");
}

#[test]
fn an_image_never_replaces_its_source() {
    let sandbox = Sandbox::new();
    sandbox.write("a.bob", "NEG reg1\n").run(&["asm", "a.bob", "-o", "./a.bob"]).exits(2);
    assert_eq!(sandbox.read("a.bob"), "NEG reg1\n");
}

#[test]
fn set_overwrites_the_data_at_a_label() {
    let sandbox = Sandbox::new();
    sandbox.write("a.pal", "main: FINISH\nxs: DATA 1 2\ny: DATA 3\n");
    let set = |setting| sandbox.run(&["disasm", "a.pal", "--set", setting]);
    set("xs=-7,0x10").succeeds().prints("DATA -7\n        DATA 16\ny:\n        DATA 3");
    set("xs=1,2,3").exits(2).complains("3 values were given, and its DATA holds 2");
    set("main=1").exits(2).complains("no DATA with this label");
    set("y=4294967296").exits(2).complains("does not fit in a word of 32 bits");
}

//! Files as editors and old projects leave them.

use super::sandbox::Sandbox;
use super::{EDITED_DECLARATION, EDITED_SOURCE, GENERATED_STUB, SOURCE};

fn utf_16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_spelling_of_a_source_gives_the_same_stub() {
    let clean = "class Café:\n    def prix(self, unité: str = 'é') -> int:\n        return 1\n";
    let latin_1 = format!("# -*- coding: latin-1 -*-\n{clean}").chars().map(|c| c as u8).collect();
    let variants: [(&str, Vec<u8>); 8] = [
        ("bom", format!("\u{feff}{clean}").into()),
        ("crlf", clean.replace('\n', "\r\n").into()),
        ("cr", clean.replace('\n', "\r").into()),
        ("tabs", clean.replace("    ", "\t").into()),
        ("form_feed", format!("\x0c\n{clean}\x0c").into()),
        ("unended", clean.trim_end().into()),
        ("latin_1", latin_1),
        ("é and spaces/módulo", clean.into()),
    ];
    let project = Sandbox::new(&[("src/clean.py", clean)]);
    for (name, bytes) in &variants {
        project.write(&format!("src/{name}.py"), bytes);
    }
    project.run(&["fix"]).exits(0);
    assert!(project.read("src/clean.pyi").contains("def prix(self, unité: str = \"é\") -> int: ..."));
    for (name, _) in &variants {
        assert_eq!(project.read(&format!("src/{name}.pyi")), project.read("src/clean.pyi"), "{name}");
    }
}

#[test]
fn a_rewritten_stub_keeps_its_mark_line_ends_and_encoding() {
    let stub =
        |header: &[u8], body: &str, line_end| [header, body.replace('\n', line_end).as_bytes()].concat();
    let edited = GENERATED_STUB.replace(super::DECLARATION, EDITED_DECLARATION);
    for (header, line_end) in
        [(&b"\xef\xbb\xbf"[..], "\r\n"), (b"", "\r"), (b"# coding: latin-1\n# \xe9\n", "\n")]
    {
        let project = Sandbox::new(&[("a.py", SOURCE)]);
        project.write("a.pyi", stub(header, GENERATED_STUB, line_end));
        project.run(&["check"]).exits(0);
        project.write("a.py", EDITED_SOURCE);
        project.run(&["fix"]).exits(0);
        assert_eq!(project.snapshot()["a.pyi"], stub(header, &edited, line_end));
    }
}

#[test]
fn a_stub_is_not_written_in_an_encoding_that_cannot_hold_it() {
    let stub = format!("# coding: ascii\n{GENERATED_STUB}");
    let project = Sandbox::new(&[("a.py", "def área() -> None: ...\n"), ("a.pyi", &stub)]);
    project.run(&["fix"]).exits(1).says("unwritable-stub");
    assert_eq!(project.read("a.pyi"), stub);
}

#[test]
fn a_file_that_cannot_be_used_names_its_cause_and_the_way_out() {
    let project = Sandbox::new(&[("src/good.py", SOURCE), ("src/stub.py", SOURCE)]);
    project.write("src/a.py", b"x = 1\r\ny = '\xe9'\r\n");
    project.write("src/b.py", utf_16(SOURCE));
    project.write("src/c.py", "import os\nprint 'hello'\n");
    project.write("src/d.py", format!("x = {}", "(".repeat(100_000)));
    project.write("src/e.py", format!("x = 1{}\n", "+1".repeat(20_000)));
    std::fs::File::create(project.path("src/f.py")).unwrap().set_len(33 << 20).unwrap();
    project.write("src/stub.pyi", utf_16(GENERATED_STUB));

    let run = project.report(&["fix"]).exits(1);
    let own = |row: &String| !row.contains("good.pyi");
    let rows: Vec<_> = run.rows("diagnostics", &["file", "code", "line"]).into_iter().filter(own).collect();
    let expected = [
        "src/a.py bad-encoding 2",
        "src/b.py bad-encoding null",
        "src/c.py python2-source 2",
        "src/d.py nesting-too-deep 1",
        "src/e.py nesting-too-deep 1",
        "src/f.py file-too-large null",
        "src/stub.pyi bad-encoding null",
    ];
    assert_eq!(rows, expected);
    assert!(
        run.rows("diagnostics", &["file", "remedy"])
            .into_iter()
            .filter(own)
            .all(|row| row.contains("`exclude`"))
    );
    assert_eq!(run.rows("stubs", &["file", "status"]), ["src/good.pyi missing"]);
    project.run(&["fix", "--exclude", "[a-f].py", "--exclude", "stub.pyi"]).exits(0).says("1 created");
}

#[test]
fn what_cannot_be_seen_is_named() {
    let project =
        Sandbox::new(&[("src/a.py", "import\u{a0}os\n"), ("src/b.py", "x = 1\0\n"), ("src/C.PY", SOURCE)]);
    project
        .run(&["check"])
        .exits(1)
        .says("a no-break space (U+00A0)")
        .says("a NUL byte")
        .says("ends in `.PY`");
    project.run(&["print", "src/C.PY"]).exits(2).says("Rename it");
}

#[test]
fn a_config_may_have_a_mark_and_any_line_ends_but_must_be_utf_8() {
    let project = Sandbox::new(&[("a.py", SOURCE)]);
    for line_end in ["\r\n", "\r"] {
        project.write("stubgen.toml", "\u{feff}# é\noutput-dir = 'out'\n".replace('\n', line_end));
        project.run(&["check"]).exits(1).says("out/a.pyi");
    }
    project.write("stubgen.toml", utf_16("strict = true"));
    project.run(&["check"]).exits(2).says("stubgen.toml is UTF-16");
    project.write("stubgen.toml", b"\n# \xe9\n");
    project.run(&["check"]).exits(2).says("stubgen.toml:2: this line is not UTF-8");
}

#[cfg(unix)]
#[test]
fn loops_broken_links_and_pipes_are_named_and_never_waited_for() {
    use std::os::unix::fs::symlink;

    let project = Sandbox::new(&[("pkg/__init__.py", ""), ("shared.txt", SOURCE)]);
    symlink("..", project.path("pkg/loop")).unwrap();
    symlink("../shared.txt", project.path("pkg/linked.py")).unwrap();
    assert_eq!(project.report(&["fix"]).exits(0).diagnostics(), ["WARNING skipped-path pkg/loop"]);
    assert_eq!(project.read("pkg/linked.pyi"), GENERATED_STUB);

    project.remove("pkg/loop");
    symlink("nowhere.py", project.path("pkg/broken.py")).unwrap();
    symlink("itself.py", project.path("pkg/itself.py")).unwrap();
    super::sandbox::Run::of(project.program("mkfifo").arg("pkg/pipe.py")).exits(0);
    let expected = ["broken", "itself", "pipe"].map(|name| format!("ERROR unreadable-file pkg/{name}.py"));
    assert_eq!(project.report(&["check"]).exits(1).diagnostics(), expected);
}

/// Other systems' file names are always Unicode.
#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf_8_is_named_and_skipped() {
    use std::os::unix::ffi::OsStrExt;

    let project = Sandbox::new(&[("src/a.py", SOURCE)]);
    let path = project.path("src").join(std::ffi::OsStr::from_bytes(b"caf\xe9.py"));
    std::fs::write(&path, SOURCE).unwrap();
    assert_eq!(project.report(&["fix"]).exits(0).diagnostics(), ["WARNING skipped-path src/caf\u{fffd}.py"]);
    super::sandbox::Run::of(project.command(&["check"]).arg(path)).exits(2).says("UTF-8");
}

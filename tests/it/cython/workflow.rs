//! What works for a Python module works for a Cython one.

use std::path::Path;

use super::{findings, project};
use crate::cli::sandbox::{Run, Sandbox};

fn git(project: &Sandbox, arguments: &[&str]) {
    Run::of(project.program("git").args(arguments)).exits(0);
}

#[test]
fn the_samples_committed_stubs_are_current() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/cython");
    Sandbox::new(&[]).run(&["check", "--strict", sample.to_str().unwrap()]).exits(0).says("4 stubs");
}

#[test]
fn a_kept_line_holds_its_types_and_gains_a_parameter() {
    let project = project(&[("fast.pyx", "cpdef total(values, int start=0): print(values)\n")]);
    project.run(&["fix"]).exits(0);
    let kept = "def total(values: list[int], start: int = 0) -> None: ...  # stubgen: keep";
    let generated = "def total(values, start: int = 0) -> None: ...";
    project.write("pkg/fast.pyi", project.read("pkg/fast.pyi").replace(generated, kept));
    project.run(&["check"]).exits(0);

    project.write("pkg/fast.pyx", "cpdef total(values, int start=0, bint up=True): print(values)\n");
    project.run(&["check"]).exits(1).says("`up`");
    project.run(&["fix"]).exits(0);
    assert!(project.read("pkg/fast.pyi").contains("values: list[int], start: int = 0, up: bool = True"));
}

#[test]
fn a_stub_is_an_orphan_once_its_source_is_deleted_or_included() {
    let project = project(&[("a.pyx", "def a(): pass\n"), ("b.pyx", "def b(): pass\n"), ("c.pyx", "")]);
    project.write("pkg/c.pxd", "cdef int c\n");
    project.run(&["fix"]).exits(0);
    project.write("pkg/a.pyx", "include 'b.pyx'\n");
    project.remove("pkg/c.pyx");
    project.run(&["fix"]).exits(0);
    assert_eq!(project.stubs(), ["pkg/__init__.pyi", "pkg/a.pyi"]);
    assert!(project.read("pkg/a.pyi").contains("def b()"));
}

#[test]
fn naming_a_part_judges_the_modules_that_read_it() {
    let parts = [
        ("kinds.pxd", "ctypedef int unit\n", "ctypedef double unit\n"),
        ("more.pxi", "", "def more(): pass\n"),
        ("rest.pyx", "", "def rest(): pass\n"),
    ];
    let main =
        "from pkg.kinds cimport unit\ninclude 'more.pxi'\ninclude 'rest.pyx'\ndef step(unit by): pass\n";
    let project = project(&parts.map(|(name, before, _)| (name, before)));
    project.write("pkg/main.pyx", main);
    project.run(&["fix"]).exits(0);
    for (name, _, after) in parts {
        let path = format!("pkg/{name}");
        project.write(&path, after);
        project.run(&["check", &path]).exits(1).says("pkg/main.pyi");
        project.run(&["fix", &path]).exits(0);
    }
    project.run(&["check"]).exits(0);
}

#[test]
fn inspect_gives_the_real_file_and_line() {
    let project = project(&[
        ("ring.pyx", "cimport cython\n\ninclude 'parts.pxi'\n\ncpdef int last(double x): return 0\n"),
        ("parts.pxi", "\n\n\ndef first(): pass\n"),
        ("ring.pxd", "\ncpdef enum Side:\n    LEFT\n"),
    ]);
    for (name, file, line) in [("first", "parts.pxi", 4), ("last", "ring.pyx", 5), ("Side", "ring.pxd", 2)] {
        let found = project.run(&["inspect", &format!("pkg.ring.{name}")]).exits(0).json();
        assert_eq!((&found["file"], &found["line"]), (&format!("pkg/{file}").into(), &line.into()));
    }
}

#[test]
fn a_part_that_other_checkouts_lack_is_not_read() {
    let project = project(&[("m.pyx", "include 'made.pxi'\n"), ("made.pxi", "def made(): pass\n")]);
    let missing = ["missing-include pkg/m.pyx 1"];
    git(&project, &["init", "-q"]);
    project.write(".gitignore", "made.pxi\n");
    assert_eq!(findings(&project, &["fix"], 0), missing);
    assert!(!project.read("pkg/m.pyi").contains("def made"));

    git(&project, &["add", "."]);
    project.remove(".gitignore");
    assert_eq!(findings(&project, &["check", "--tracked"], 0), missing);
    git(&project, &["add", "."]);
    project.run(&["check", "--tracked"]).exits(1).says("`made`");
}

#[test]
fn the_search_path_serves_as_the_include_path() {
    let project = project(&[("m.pyx", "from units cimport metre\ndef walk(metre far): pass\n")]);
    project.write("include/units.pxd", "ctypedef double metre\n");
    project.run(&["fix", "pkg"]).exits(0);
    assert!(project.read("pkg/m.pyi").contains("def walk(far)"));
    project.write("stubgen.toml", "cython = true\nsearch-path = ['include']\n");
    project.run(&["fix", "pkg"]).exits(0);
    assert!(project.read("pkg/m.pyi").contains("def walk(far: float)"));
}

#[test]
fn a_string_directive_is_no_coding_line() {
    let source = "# cython: c_string_encoding=ascii\ndef greet(name='Zoë'): pass\n";
    project(&[("m.pyx", source)]).run(&["fix", "--strict"]).exits(0);
}

#[test]
fn what_only_c_can_reach_is_gone_from_a_hand_written_stub() {
    let source = "cdef int count\ncdef int wrap(): return 1\ncdef class Ring:\n    cdef int size\n    \
        cdef grow(self): pass\n    def __dealloc__(self): pass\n    def push(self): self.grow()\n";
    let stub = "count: int\ndef wrap() -> int: ...\nclass Ring:\n    size: int\n    def grow(self): ...\n    \
        def __dealloc__(self): ...\n    def push(self): ...\n";
    let project = project(&[("ring.pyx", source), ("ring.pyi", stub)]);
    project.run(&["fix"]).exits(1);
    project.run(&["fix", "--prune"]).exits(0);
    assert_eq!(project.read("pkg/ring.pyi"), "class Ring:\n    def push(self): ...\n");
}

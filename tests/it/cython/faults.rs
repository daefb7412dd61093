//! Sources that cannot be read are errors at their own line, and nothing is written.

use super::{findings, project};

#[track_caller]
fn assert_refused(files: &[(&str, &str)], expected: &[&str]) {
    let project = project(files);
    assert_eq!(findings(&project, &["fix"], 1), expected, "{:.200}", files[0].1);
    assert!(project.stubs().is_empty());
}

#[test]
fn a_broken_declaration_is_an_error_at_its_line() {
    let declarations = [
        "def area(double width,, double height): pass",
        "def area(double width double height): pass",
        "def area(width=): pass",
        "def area(a=1, b): pass",
        "cpdef double area(double width: pass",
        "cpdef double *(double width): pass",
        "cpdef double area(double width) -> : pass",
        "cdef int 3",
        "cdef int count =",
        "cdef class: pass",
        "cdef class Ring(Base) Other: pass",
        "cdef class Ring:",
        "from libc.math cimport 3",
        "property size: pass",
        "    indented = 1",
        "total = 1 +",
        "name = 'open",
    ];
    for declaration in declarations {
        let source = format!("cimport cython\n\n{declaration}\n");
        assert_refused(&[("m.pyx", &source)], &["syntax-error pkg/m.pyx 3"]);
    }
}

#[test]
fn an_error_in_a_part_is_reported_there() {
    let broken = "\ncdef int 3\n";
    assert_refused(&[("m.pyx", "include 'a.pxi'\n"), ("a.pxi", broken)], &["syntax-error pkg/a.pxi 2"]);
    assert_refused(
        &[("m.pyx", "include 'a.pxi'\n"), ("a.pxi", "\nx = = 1\n")],
        &["syntax-error pkg/a.pxi 2"],
    );
    assert_refused(&[("m.pyx", ""), ("m.pxd", broken)], &["syntax-error pkg/m.pxd 2"]);
    let user = "from pkg.a cimport unit\ndef f(unit x): pass\n";
    assert_refused(&[("m.pyx", user), ("a.pxd", broken)], &["syntax-error pkg/a.pxd 2"]);
}

#[test]
fn what_a_broken_module_includes_is_still_no_module() {
    let project = project(&[("m.pyx", "include 'part.pyx'\n  x = 1\n"), ("part.pyx", "def f(): pass\n")]);
    let run = project.run(&["check"]).exits(1).says("syntax-error");
    assert!(!run.stdout.contains("part.pyi"), "{}", run.stdout);
}

#[test]
fn an_include_cycle_is_an_error_where_it_closes() {
    assert_refused(&[("m.pyx", "\ninclude 'm.pyx'\n")], &["include-cycle pkg/m.pyx 2"]);
    let files = [
        ("m.pyx", "include 'a.pxi'\n"),
        ("a.pxi", "include 'b.pxi'\n"),
        ("b.pxi", "include '../pkg/a.pxi'\n"),
    ];
    assert_refused(&files, &["include-cycle pkg/b.pxi 1"]);
}

#[test]
fn modules_that_include_each_other_are_not_passed_over() {
    let files = [("a.pyx", "include 'b.pyx'\n"), ("b.pyx", "include 'a.pyx'\n")];
    assert_refused(&files, &["include-cycle pkg/a.pyx 1", "include-cycle pkg/b.pyx 1"]);
}

#[test]
fn cycles_of_cimports_typedefs_and_bases_end() {
    let project = project(&[
        ("a.pxd", "from pkg.b cimport *\nfrom pkg.b cimport lost\nctypedef pong ping\n"),
        ("b.pxd", "from pkg.a cimport *\nfrom pkg.a cimport lost\nctypedef ping pong\n"),
        ("m.pyx", "from pkg.a cimport *\ndef f(ping a, lost b, other c, int d): pass\n"),
        ("n.pyx", "cdef class A(B): pass\ncdef class B(A): pass\n"),
    ]);
    project.run(&["fix"]).exits(0);
    assert!(project.read("pkg/m.pyi").contains("def f(a, b, c, d: int)"));
}

#[test]
fn deep_nesting_meets_a_limit() {
    let blocks: String = (0..150).map(|depth| format!("{}if x:\n", " ".repeat(depth))).collect();
    let sources = [
        (format!("{blocks}{}pass\n", " ".repeat(150)), 102),
        (format!("cdef int x = {}1{}\n", "(".repeat(5000), ")".repeat(5000)), 1),
        (format!("x = {}1\n", "<int>".repeat(5000)), 1),
        (format!("x = {}1\n", "f'{".repeat(5000)), 1),
    ];
    for (source, line) in sources {
        assert_refused(&[("m.pyx", &source)], &[&format!("nesting-too-deep pkg/m.pyx {line}")]);
    }
}

#[test]
fn includes_that_multiply_meet_a_limit() {
    let project = project(&[("m.pyx", "include '0.pxi'\n"), ("40.pxi", "")]);
    for level in 0..40 {
        project.write(&format!("pkg/{level}.pxi"), format!("include '{}.pxi'\n", level + 1).repeat(2));
    }
    project.run(&["fix"]).exits(1).says("file-too-large");
}

#[test]
fn an_include_does_not_reach_outside_the_project() {
    let outside = project(&[("secret.pxi", "def secret(): pass\n")]);
    let absolute = outside.path("pkg/secret.pxi").display().to_string().replace('\\', "/");
    let folder = outside.path("").file_name().unwrap().display().to_string();
    let source = format!("include '{absolute}'\ninclude '../../{folder}/pkg/secret.pxi'\n");
    let project = project(&[("m.pyx", &source)]);
    assert_eq!(
        findings(&project, &["fix"], 0),
        [1, 2].map(|line| format!("missing-include pkg/m.pyx {line}"))
    );
}

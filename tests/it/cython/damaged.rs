//! However a source is damaged, the outcome is a sound stub or an error in the source.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::project;

const SAMPLES: [&str; 4] = [
    include_str!("../../../fixtures/cython/loom/thread.pyx"),
    include_str!("../../../fixtures/cython/loom/thread.pxd"),
    include_str!("../../../fixtures/cython/loom/weave.pyx"),
    include_str!("../../../fixtures/cython/loom/shuttle.py"),
];

const INSERTS: &[&str] = &[
    "",
    "",
    "",
    "cdef ",
    "cpdef ",
    "ctypedef ",
    "class ",
    "enum ",
    "public ",
    "extern ",
    "const ",
    "int ",
    "lambda ",
    "new ",
    "DEF ",
    "IF ",
    " not None",
    "*",
    "&",
    "<",
    ">",
    "<int>",
    "[:]",
    "()",
    ",",
    ":",
    ";",
    "=",
    ".",
    "@",
    "`",
    "é",
    "0777L",
    "c'x'",
    "\\\n",
    "\n",
    "\n    ",
    " # type: int\n",
];

/// A sample in which a few words have given way to other text.
fn damaged() -> impl Strategy<Value = String> {
    let edits = prop::collection::vec((any::<Index>(), 0..3usize, select(INSERTS)), 1..4);
    (select(&SAMPLES[..]), edits).prop_map(|(sample, edits)| {
        let mut words: Vec<_> = sample.split_inclusive([' ', '\n', '(', ',']).collect();
        for (at, length, insert) in edits {
            let start = at.index(words.len());
            words.splice(start..(start + length).min(words.len()), [insert]);
        }
        words.concat()
    })
}

#[test]
fn no_damage_breaks_the_program() {
    let config = ProptestConfig {
        cases: ProptestConfig::default().cases.div_ceil(64),
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    };
    proptest!(config, |(sources in prop::collection::vec(damaged(), 150))| {
        let project = project(&[("thread.pxd", SAMPLES[1])]);
        for (index, source) in sources.iter().enumerate() {
            project.write(&format!("pkg/m{index}.pyx"), source);
        }
        for error in project.report(&["check"]).exits(1).diagnostics().iter().filter_map(|it| it.strip_prefix("ERROR ")) {
            let (code, file) = error.split_once(' ').unwrap();
            let is_expected = matches!(code, "syntax-error" | "missing-stub");
            assert!(is_expected, "{error}\n{}", project.read(&file.replace(".pyi", ".pyx")));
        }
    });
}

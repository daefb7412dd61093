//! What holds for a whole run of the program, whatever the state of the stubs.

#[path = "../../../src/merge/properties/program.rs"]
mod program;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use self::program::{Program, Step};
use crate::cli::sandbox::{Run, Sandbox};

const END: &str = "# stubgen: auto-generated end\n";

fn steps(most: usize) -> impl Strategy<Value = Vec<Step>> {
    vec((0..60u8, 0..90usize, 0..132usize), 0..most)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn check_foretells_fix_and_an_error_changes_nothing(modules in vec((steps(12), steps(3), 0..10u8), 1..4)) {
        let sandbox = Sandbox::new(&[("stubgen.toml", ""), ("src/other.py", "")]);
        let mut programs = vec![Program::default(); modules.len()];
        for (index, (source, ..)) in modules.iter().enumerate() {
            programs[index].apply(source);
            sandbox.write(&format!("src/m{index}.py"), programs[index].text());
        }
        sandbox.run(&["fix"]).exits(0);
        for (index, (_, edits, mishap)) in modules.iter().enumerate() {
            let (source, stub) = (format!("src/m{index}.py"), format!("src/m{index}.pyi"));
            programs[index].apply(edits);
            sandbox.write(&source, programs[index].text());
            let text = sandbox.read(&stub);
            match mishap {
                0 => sandbox.write(&stub, text.replace(END, "")),
                1 => sandbox.write(&stub, text + "\ndef gone() -> None: ...\n"),
                2 | 3 => sandbox.write(&stub, text.replace("# stubgen: auto-generated", "#")),
                4 => sandbox.remove(&source),
                5 => sandbox.remove(&stub),
                _ => {}
            }
        }

        let before = sandbox.snapshot();
        let check = sandbox.run(&["check"]);
        prop_assert_eq!(&sandbox.snapshot(), &before);
        let fix = sandbox.run(&["fix"]);
        let after = sandbox.snapshot();
        prop_assert_eq!(check.code == 0, fix.code == 0 && after == before);
        if fix.code == 0 {
            sandbox.run(&["check"]).exits(0);
            sandbox.run(&["fix"]).exits(0);
            prop_assert_eq!(sandbox.snapshot(), after);
        } else {
            prop_assert_eq!((fix.code, after), (1, before));
        }
    }
}

#[test]
fn fix_mends_a_conflict_that_git_made() {
    let source = |a: &str, b: &str| format!("def first({a}): ...\n\n\n\n\ndef second({b}): ...\n");
    let sandbox = Sandbox::new(&[("stubgen.toml", "")]);
    let git = |arguments: &str| {
        let settings = "-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false";
        Run::of(sandbox.program("git").args(settings.split(' ').chain(arguments.split(' '))))
    };
    let commit = |text: String| {
        sandbox.write("src/m.py", text);
        sandbox.run(&["fix"]).exits(0);
        git("add .").exits(0);
        git("commit --no-verify -m change").exits(0);
    };
    git("init -b one").exits(0);
    commit(source("", ""));
    git("branch two").exits(0);
    commit(source("a: int", ""));
    git("checkout two").exits(0);
    commit(source("", "b: str"));
    git("merge one").exits(1).says("m.pyi");

    sandbox.run(&["check"]).exits(1).says("merge-conflict");
    sandbox.run(&["fix"]).exits(0);
    let mended = sandbox.read("src/m.pyi");
    sandbox.remove("src/m.pyi");
    sandbox.run(&["fix"]).exits(0);
    assert_eq!(mended, sandbox.read("src/m.pyi"));
}

//! Hand-written text follows its module, or `check` fails on the stub that was left behind.

use crate::cli::sandbox::Sandbox;
use crate::cli::{GENERATED_STUB, SOURCE};

const UNTYPED: &str = "def label(x): ...\n";
const BY_HAND: &str = "def label(x: int) -> str: ...\n";
const KEPT: &str = "# stubgen: auto-generated begin\n\ndef label(x: int) -> str: ...  # stubgen: keep\n\n\
    # stubgen: auto-generated end\n";

fn project(files: &[(&str, &str)]) -> Sandbox {
    let base = [("pyproject.toml", ""), ("pkg/__init__.py", "")];
    Sandbox::new(&[&base, files].concat())
}

#[test]
fn a_module_that_becomes_a_package_and_back_takes_its_stub_along() {
    let stub = "from .models import Item\n\ndef label(x: Item) -> str: ...\n";
    let project = project(&[
        ("pkg/models.py", "class Item: ...\n"),
        ("pkg/a/__init__.py", UNTYPED),
        ("pkg/a.pyi", stub),
    ]);
    assert!(
        project.report(&["check"]).exits(1).diagnostics().contains(&"ERROR moved-stub pkg/a.pyi".to_owned())
    );
    project.run(&["fix"]).exits(0);
    assert_eq!(project.read("pkg/a/__init__.pyi"), stub.replace(".models", "..models"));
    assert!(!project.exists("pkg/a.pyi"));
    project.run(&["check"]).exits(0);

    project.remove("pkg/a/__init__.py");
    project.write("pkg/a.py", "def label(x, y): ...\n");
    project.run(&["fix", "--no-create-stubs"]).exits(0);
    assert_eq!(project.read("pkg/a.pyi"), stub.replace("Item)", "Item, y)"));
    assert!(!project.exists("pkg/a"));
}

#[test]
fn a_folder_of_stubs_for_the_submodules_of_one_file_stays() {
    let project =
        project(&[("pkg/six.py", UNTYPED), ("pkg/six/__init__.pyi", BY_HAND), ("pkg/six/moves.pyi", "")]);
    project.run(&["fix", "--no-create-stubs"]).exits(0);
    assert_eq!(project.stubs(), ["pkg/six/__init__.pyi", "pkg/six/moves.pyi"]);
}

#[test]
fn stubs_move_when_the_settings_name_a_folder_for_them() {
    for (setting, folder) in [("output-dir = 'typings'", "typings/pkg"), ("stub-package = true", "pkg-stubs")]
    {
        let project = project(&[
            ("pkg/a.py", UNTYPED),
            ("pkg/a.pyi", KEPT),
            ("pkg/b.py", UNTYPED),
            ("pkg/b.pyi", BY_HAND),
        ]);
        project.run(&["fix"]).exits(0);
        project.write("stubgen.toml", setting);
        project.run(&["fix"]).exits(0);
        assert_eq!(project.stubs(), ["__init__", "a", "b"].map(|name| format!("{folder}/{name}.pyi")));
        assert_eq!(project.read(&format!("{folder}/a.pyi")), KEPT);
        assert_eq!(project.read(&format!("{folder}/b.pyi")), BY_HAND);
        project.run(&["check", "--strict"]).exits(0);

        project.write("stubgen.toml", "");
        let before = project.snapshot();
        let stranded = format!("ERROR stranded-stub {folder}/a.pyi");
        assert!(project.report(&["fix", "--prune"]).exits(1).diagnostics().contains(&stranded));
        assert_eq!(project.snapshot(), before);
    }
}

#[test]
fn a_former_output_folder_is_named_with_the_setting_that_would_keep_it() {
    let project = project(&[
        ("pkg/a.py", UNTYPED),
        ("old/types/pkg/a.pyi", KEPT),
        ("stubgen.toml", "output-dir = 'new'"),
    ]);
    project.run(&["fix"]).exits(1).says("`output-dir = \"old/types\"`").says("new/pkg/a.pyi");
    project.run(&["fix", "--exclude", "old"]).exits(0);
}

#[test]
fn a_flag_copies_kept_text_and_leaves_the_projects_stubs_where_they_are() {
    let project = project(&[
        ("pkg/a.py", UNTYPED),
        ("pkg/a.pyi", KEPT),
        ("pkg/b.py", SOURCE),
        ("pkg/b.pyi", GENERATED_STUB),
    ]);
    project.run(&["fix", "-o", "out"]).exits(0);
    assert_eq!([project.read("out/pkg/a.pyi"), project.read("pkg/a.pyi")], [KEPT, KEPT]);
    assert!(project.exists("pkg/b.pyi"));
    project.run(&["check", "-o", "out", "--strict"]).exits(0);
}

#[test]
fn of_two_stubs_for_one_module_the_old_one_goes_only_if_nothing_is_lost() {
    let project = project(&[("pkg/a.py", UNTYPED), ("stubgen.toml", "output-dir = 'out'")]);
    project.run(&["fix"]).exits(0);
    project.write("pkg/a.pyi", BY_HAND);
    assert_eq!(project.report(&["fix", "--prune"]).exits(1).diagnostics(), ["ERROR stranded-stub pkg/a.pyi"]);
    project.write("pkg/a.pyi", GENERATED_STUB);
    project.run(&["fix"]).exits(0);
    assert!(!project.exists("pkg/a.pyi"));
}

#[test]
fn the_stub_of_a_renamed_module_is_reported_with_its_new_place() {
    for (stub, flag) in [(BY_HAND, "--create-stubs"), (BY_HAND, "--no-create-stubs"), (KEPT, "--prune")] {
        let project = project(&[("pkg/sub/b.py", UNTYPED), ("pkg/a.pyi", stub)]);
        project.run(&["fix", flag]).exits(1).says("stranded-stub").says("move it to pkg/sub/b.pyi");
        assert_eq!(project.stubs(), ["pkg/a.pyi"]);
    }
}

#[test]
fn a_stub_among_the_tests_is_never_taken_for_a_renamed_modules() {
    let project = project(&[("pkg/b.py", UNTYPED), ("pkg/tests/a.pyi", BY_HAND)]);
    project.run(&["fix"]).exits(0);
    assert_eq!(project.read("pkg/tests/a.pyi"), BY_HAND);
}

#[test]
fn an_extensions_stub_is_not_taken_for_that_of_its_fallback() {
    let ignored = format!("# stubgen: ignore\n{BY_HAND}");
    let proofs =
        [("pkg/user.py", "from ._fast import label\n"), ("pkg/_fast.c", ""), ("pkg/_fast.pyi", &ignored)];
    for proof in proofs {
        project(&[("pkg/_slow.py", UNTYPED), ("pkg/_fast.pyi", BY_HAND), proof]).run(&["fix"]).exits(0);
    }
}

#[test]
fn a_stub_package_that_the_settings_do_not_name_is_noticed() {
    let project = project(&[("pkg/a.py", UNTYPED), ("pkg-stubs/a.pyi", BY_HAND)]);
    project.run(&["fix"]).exits(1).says("`stub-package = true`");
    let run = project.report(&["check", "--no-create-stubs"]).exits(0);
    assert_eq!(run.diagnostics(), ["WARNING unjudged-stubs pkg-stubs/a.pyi"]);
    project
        .run(&["check", "--no-create-stubs", "--stub-package", "--strict"])
        .exits(0)
        .says("1 stub is up to date");
}

#[test]
fn a_hand_written_stub_gets_the_names_that_it_imports() {
    let core =
        "__all__ = []\nclass Unlisted: ...\nclass _Private: ...\nclass Dotted: ...\nclass _Unused: ...\n";
    let project = project(&[
        ("pkg/core.py", core),
        ("pkg/_ext.pyi", "from .core import Unlisted\n"),
        ("pkg/a.py", UNTYPED),
        (
            "pkg/a.pyi",
            "import pkg.core\nfrom .core import _Private\ndef label(x: _Private) -> pkg.core.Dotted: ...\n",
        ),
    ]);
    project.run(&["fix", "pkg/core.py"]).exits(0);
    let stub = project.read("pkg/core.pyi");
    assert_eq!(
        ["Unlisted", "_Private", "Dotted", "_Unused"].map(|name| stub.contains(name)),
        [true, true, true, false]
    );
}

#[test]
fn an_extensions_stub_is_marked_while_it_is_built_and_kept_when_it_is_not() {
    let project = project(&[("pkg/_ext.abi3.so", ""), ("pkg/_ext.pyi", GENERATED_STUB)]);
    project.write("pkg/__init__.py", "from ._ext import *\n\nSIZE = area(1)\n");
    project.run(&["check"]).exits(1).says("lacks the mark");
    project.run(&["fix"]).exits(0);
    assert_eq!(project.read("pkg/_ext.pyi"), format!("{GENERATED_STUB}# stubgen: compiled\n"));

    project.remove("pkg/_ext.abi3.so");
    let before = project.snapshot();
    project.run(&["fix", "--prune", "--execution-mode", "auto"]).exits(0);
    project.run(&["check", "-v"]).exits(0).says("extension is not built");
    assert_eq!(project.snapshot(), before);

    project.write("pkg/_ext.py", SOURCE);
    project.run(&["fix"]).exits(0);
    assert_eq!(project.read("pkg/_ext.pyi"), GENERATED_STUB);
}

#[test]
fn the_stub_of_a_source_that_the_build_makes_is_no_orphan() {
    let project = project(&[(".gitignore", "_version.py\n"), ("pkg/_version.pyi", GENERATED_STUB)]);
    project.run(&["fix"]).exits(0);
    assert!(project.exists("pkg/_version.pyi"));
}

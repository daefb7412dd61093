//! `check --staged`, and the checkouts in which only the index tells the truth.

use super::{git, repository};
use crate::cli::sandbox::{Run, Sandbox};
use crate::cli::{EDITED_SOURCE, GENERATED_STUB, SOURCE};

fn commit(project: &Sandbox) {
    git(project, &["add", "."]);
    git(
        project,
        &["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "Change"],
    );
}

fn committed() -> Sandbox {
    let project = repository();
    project.run(&["fix"]).exits(0);
    commit(&project);
    project
}

#[test]
fn only_the_index_counts() {
    let project = committed();
    project.write("src/a.py", EDITED_SOURCE);
    project.write("src/scratch.py", "def (");
    project.write("src/intended.py", SOURCE);
    project.write("pyproject.toml", "not TOML");
    git(&project, &["add", "--intent-to-add", "src/intended.py"]);
    project.run(&["check", "--staged"]).exits(0);
    project.remove("pyproject.toml");

    git(&project, &["add", "src/a.py"]);
    project.remove("src");
    let before = std::fs::read(project.path(".git/index")).unwrap();
    project.run(&["check", "--staged"]).exits(1).says("height");
    project.run(&["check", "--staged", "src/a.py"]).exits(1).says("height");
    assert_eq!(std::fs::read(project.path(".git/index")).unwrap(), before);
}

#[test]
fn a_diagnostic_shows_the_staged_line() {
    let project = committed();
    project.write("src/a.py", "\n\ndef staged(:\n");
    git(&project, &["add", "."]);
    project.write("src/a.py", SOURCE);
    project.run(&["check", "--staged"]).exits(1).says("src/a.py:3:").says("def staged(:");
}

#[test]
fn an_edit_that_git_was_told_to_overlook_is_not_staged() {
    for flag in ["--assume-unchanged", "--skip-worktree"] {
        let project = committed();
        git(&project, &["update-index", flag, "src/a.py"]);
        project.write("src/a.py", EDITED_SOURCE);
        project.run(&["check", "--staged"]).exits(0);
    }
}

#[test]
fn staged_contents_pass_through_gits_filters() {
    let project = repository();
    project.write(".gitattributes", "*.py working-tree-encoding=ISO-8859-1\n");
    project.write("src/a.py", b"# coding: latin-1\ndef caf\xe9() -> None: ...\n");
    project.run(&["fix"]).exits(0);
    git(&project, &["add", "."]);
    project.write("src/a.py", SOURCE);
    project.run(&["check", "--staged"]).exits(0);
}

#[cfg(unix)]
#[test]
fn links_are_followed_within_the_index() {
    let project = committed();
    std::os::unix::fs::symlink("a.py", project.path("src/b.py")).unwrap();
    project.run(&["fix"]).exits(0);
    git(&project, &["add", "."]);
    project.write("src/a.py", EDITED_SOURCE);
    project.run(&["check", "--staged"]).exits(0).says("2 stubs");

    std::os::unix::fs::symlink("c.py", project.path("src/c.py")).unwrap();
    git(&project, &["add", "src/c.py"]);
    project.run(&["check", "--staged"]).exits(1).says("unreadable-file");
}

#[test]
fn a_conflict_in_the_index_is_named() {
    let project = committed();
    for (branch, text) in [("one", EDITED_SOURCE), ("two", "x = 1\n")] {
        git(&project, &["checkout", "-qb", branch, if branch == "one" { "HEAD" } else { "HEAD~" }]);
        project.write("src/a.py", text);
        commit(&project);
    }
    let merge = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "merge", "one"];
    Run::of(project.program("git").args(merge)).exits(1);
    project.run(&["check", "--staged"]).exits(1).says("conflict in git's index");
}

#[test]
fn a_tracked_file_counts_though_git_ignores_its_name() {
    let project = committed();
    project.write(".gitignore", "src/\n*.py\n");
    project.write("src/a.py", EDITED_SOURCE);
    git(&project, &["add", "--update"]);
    for flag in ["--tracked", "--staged"] {
        project.run(&["check", flag]).exits(1).says("height");
    }
}

#[test]
fn what_a_sparse_checkout_leaves_out_is_not_gone() {
    let project = repository();
    project.write("stubgen.toml", "output-dir = 'typings'");
    project.write("src/base/__init__.py", "def size() -> int: ...\n");
    project.write("src/app/__init__.py", "from base import size\ndef twice(): return size()\n");
    project.run(&["fix"]).exits(0);
    commit(&project);
    git(&project, &["sparse-checkout", "set", "src/app", "typings"]);
    assert!(!project.exists("src/base"));
    project.run(&["check", "--staged"]).exits(0).says("3 stubs are up to date");
    project.run(&["fix", "--tracked"]).exits(0).says("3 stubs are up to date");

    git(&project, &["sparse-checkout", "set", "src/base", "typings/base"]);
    project.write("src/base/__init__.py", "def size() -> str: ...\n");
    project
        .run(&["fix", "--tracked"])
        .exits(1)
        .says("typings/app/__init__.pyi")
        .says("git sparse-checkout add");
}

#[test]
fn a_submodule_is_judged_only_when_it_is_named() {
    let (project, other) = (committed(), repository());
    commit(&other);
    let url = other.path("");
    git(
        &project,
        &["-c", "protocol.file.allow=always", "submodule", "-q", "add", url.to_str().unwrap(), "src/other"],
    );
    for flags in [&["check"][..], &["check", "--staged"], &["fix", "--tracked"]] {
        project.run(flags).exits(0).says("1 stub is up to date");
    }
    project.run(&["fix", "src/other"]).exits(0);
    assert_eq!(project.read("src/other/src/a.pyi"), GENERATED_STUB);
}

#[test]
fn a_hooks_variables_do_not_mislead_it_in_another_folder() {
    let (project, other) = (committed(), repository());
    let elsewhere = [other.path(".git"), other.path(".git/index")];
    for [folder, index] in
        [[".git".into(), ".git/index".into()], [project.path(".git"), project.path(".git/index")], elsewhere]
    {
        for flag in ["--tracked", "--staged"] {
            let mut command = project.command(&["check", flag]);
            command.current_dir(project.path("src")).env("GIT_DIR", &folder).env("GIT_INDEX_FILE", &index);
            Run::of(&mut command).exits(0).says("1 stub is up to date");
        }
    }
}

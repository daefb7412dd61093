//! Output under GitHub Actions, read as the runner reads it.

use super::sandbox::{Run, Sandbox};

fn in_actions(project: &Sandbox, folder: &str, arguments: &[&str]) -> Run {
    let mut command = project.command(arguments);
    command.current_dir(project.path(folder)).env("GITHUB_ACTIONS", "true");
    Run::of(
        command
            .env("GITHUB_WORKSPACE", project.path(""))
            .env("GITHUB_STEP_SUMMARY", project.path("summary.md")),
    )
}

/// The lines that the runner would obey.
fn commands(log: &str) -> Vec<&str> {
    let (mut found, mut resume) = (Vec::new(), None::<String>);
    for line in log.split(['\n', '\r']).map(str::trim_start) {
        if resume.is_some() {
            resume = resume.filter(|token| line != token);
        } else if let Some(token) = line.strip_prefix("::stop-commands::") {
            resume = Some(format!("::{token}::"));
        } else if line.starts_with("::") || line.contains("##[") {
            found.push(line);
        }
    }
    assert_eq!(resume, None, "commands were never resumed");
    found
}

#[test]
fn annotations_are_the_default_and_are_relative_to_the_workspace() {
    let project = Sandbox::new(&[("app/src/100%,a.py", "\nprint 'x'\n")]);
    let run = in_actions(&project, "app", &["check"]).exits(1).says("2 | print 'x'");
    let expected = "::error file=app/src/100%25%2Ca.py,line=2,endLine=2,col=7,endColumn=10,title=stubgen (python2-source)::\
                    src/100%25,a.py:2:7: this file is Python 2: it uses the `print` statement%0A\
                    port it to Python 3, or add the file to `exclude`";
    assert_eq!(commands(&run.stdout), [expected]);
    assert!(project.read("summary.md").starts_with("### stubgen failed\n\n    ERROR[python2-source]"));
    assert_ne!(in_actions(&project, "app", &["check"]).stdout, run.stdout, "the token must not be guessable");
}

#[test]
fn annotations_start_at_a_repository_that_lies_below_the_workspace() {
    let project = Sandbox::new(&[
        ("clone/.git/HEAD", ""),
        ("clone/src/a.py", "("),
        ("clone/vendor/.git", "gitdir: ../.git/modules/vendor"),
        ("clone/vendor/b.py", "("),
    ]);
    in_actions(&project, "clone", &["check", "src"]).exits(1).says("::error file=src/a.py,");
    in_actions(&project, "", &["check", "clone/src"]).exits(1).says("::error file=src/a.py,");
    in_actions(&project, "clone/vendor", &["check"]).exits(1).says("::error file=vendor/b.py,");
}

#[test]
fn text_in_a_project_is_never_a_command() {
    let source = "def f() -> None:\n    '''\n    ::notice::forged\n    ##[notice]forged\n    ```\n    '''\n";
    let project = Sandbox::new(&[("src/a.py", source), ("stubgen.toml", "include-docstrings = true")]);
    project.run(&["fix"]).exits(0);
    project.write("src/a.py", source.replace("```", "```html"));
    project.write("src/##[notice]forged.py", "(  # ##[notice]forged");
    if cfg!(unix) {
        project.write("src/b\n::notice::forged\r.py", "(");
    }
    for format in ["github", "full", "concise", "json"] {
        let run = in_actions(&project, "", &["check", "--output-format", format]).exits(1).says("forged");
        assert!(commands(&run.stdout).iter().all(|line| line.starts_with("::error file=")), "{}", run.stdout);
    }
    assert!(
        project.read("summary.md").lines().skip(1).all(|line| line.is_empty() || line.starts_with("    "))
    );

    project.write("stubgen.toml", "\"\\n::notice::forged\" = 1");
    let run = in_actions(&project, "", &["check"]).exits(2).says("forged");
    assert!(commands(&run.stderr).is_empty(), "{}", run.stderr);
}

#[test]
fn the_summary_is_bounded_and_the_log_is_whole() {
    let project = Sandbox::new(&[]);
    for number in 100..500 {
        project.write(&format!("src/m{number}.py"), "print 'x'");
    }
    let run = in_actions(&project, "", &["check"]).exits(1).says("--> src/m499.py:1:7");
    assert_eq!(commands(&run.stdout).len(), 50);
    let summary = project.read("summary.md");
    assert!(
        summary.len() < 61_000
            && !summary.contains("m499")
            && summary.contains("Found 400 errors in 400 files.")
    );
}

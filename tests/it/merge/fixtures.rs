//! Runs the Markdown files in `fixtures/merge`. Each `##` heading is a project, and its fences are:
//!
//! - `py path=P` and `pyi path=P`: a file as committed;
//! - `text check`: all that `check` says about the stubs, if anything;
//! - `pyi fixed [FLAG] path=P`: a stub after `fix [FLAG]`;
//! - `text removed [FLAG]`: the stubs that it deletes.
//!
//! Every other file must be left as it was, and `check` must pass after a `fix` that did.

use std::collections::BTreeMap;

use crate::cli::sandbox::{Run, Sandbox};

#[derive(Default)]
struct Case<'a> {
    files: Vec<(&'a str, &'a str)>,
    findings: &'a str,
    flags: Vec<&'a str>,
    /// `None` for a stub that is deleted.
    fixed: Vec<(&'a str, Option<&'a str>)>,
}

fn parse(section: &str) -> Case<'_> {
    let mut case = Case::default();
    for fence in section.split("```").skip(1).step_by(2) {
        let (info, body) = fence.split_once('\n').unwrap();
        let words: Vec<_> = info.split(' ').collect();
        let path = || words.iter().find_map(|word| word.strip_prefix("path=")).unwrap();
        case.flags.extend(words.iter().filter(|word| word.starts_with("--")));
        match words[1] {
            "check" => case.findings = body,
            "fixed" => case.fixed.push((path(), Some(body))),
            "removed" => case.fixed.extend(body.lines().map(|path| (path, None))),
            _ => case.files.push((path(), body)),
        }
    }
    case.flags.dedup();
    case
}

fn findings(run: &Run) -> String {
    let mut lines = String::new();
    for it in run.json()["diagnostics"].as_array().unwrap() {
        let [file, level, code, message] =
            ["file", "level", "code", "message"].map(|key| it[key].as_str().unwrap());
        if level == "ERROR" || (it["stage"] == "merge" && level != "INFO") {
            lines += &format!("{file}:{} {level} {code}: {message}\n", it["line"].as_u64().unwrap_or(0));
        }
    }
    lines
}

fn run(heading: &str, case: &Case<'_>) {
    let sandbox = Sandbox::new(&case.files);
    let report =
        |command: &str, flags: &[&str]| sandbox.report(&[&[command, ".", "--no-config"], flags].concat());
    assert_eq!(findings(&report("check", &[])), case.findings, "{heading}");

    let mut expected: BTreeMap<_, _> = case.files.iter().map(|&(path, text)| (path, Some(text))).collect();
    expected.extend(case.fixed.iter().copied());
    let fix = report("fix", &case.flags);
    let files = sandbox.snapshot();
    assert!(files.keys().all(|path| expected.contains_key(&**path)), "{heading}: {:?}", files.keys());
    for (path, text) in expected {
        assert_eq!(files.get(path).map(|bytes| str::from_utf8(bytes).unwrap()), text, "{heading}: {path}");
    }
    let is_refused = case.fixed.is_empty() && case.findings.contains(" ERROR ");
    assert_eq!(
        (fix.code, report("check", &[]).code),
        (i32::from(is_refused), i32::from(is_refused)),
        "{heading}"
    );
}

/// The section with its `check` and `fixed` fences as the program has them now.
fn accepted(section: &str, case: &Case<'_>) -> String {
    let sandbox = Sandbox::new(&case.files);
    let found = findings(&sandbox.report(&["check", ".", "--no-config"]));
    sandbox.report(&[&["fix", ".", "--no-config"], &case.flags[..]].concat());
    let rewrite = |(index, part): (usize, &str)| match part.split_once('\n').filter(|_| index % 2 == 1) {
        Some((info @ "text check", _)) => format!("{info}\n{found}"),
        Some((info, _)) if info.starts_with("pyi fixed") => {
            format!("{info}\n{}", sandbox.read(info.rsplit_once("path=").unwrap().1))
        }
        _ => part.to_owned(),
    };
    section.split("```").enumerate().map(rewrite).collect::<Vec<_>>().join("```")
}

pub fn run_case(section: &str, accepts: bool) -> String {
    let section = if accepts { accepted(section, &parse(section)) } else { section.to_owned() };
    run(section.lines().next().unwrap(), &parse(&section));
    section
}

//! Cython sources, through the real binary. `fixtures/stubs/cython*.md` has what each form becomes.

mod damaged;
mod faults;
mod workflow;

use crate::cli::sandbox::Sandbox;

/// The package `pkg` with these files, and `cython` on.
fn project(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new(&[("stubgen.toml", "cython = true\n"), ("pkg/__init__.py", "")]);
    for (name, text) in files {
        sandbox.write(&format!("pkg/{name}"), text);
    }
    sandbox
}

/// Each diagnostic of a run, as `code file line`, less those of missing stubs.
fn findings(project: &Sandbox, arguments: &[&str], status: i32) -> Vec<String> {
    let mut rows = project.report(arguments).exits(status).rows("diagnostics", &["code", "file", "line"]);
    rows.retain(|row| !row.starts_with("missing-stub "));
    rows
}

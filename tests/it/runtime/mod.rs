//! Runtime mode, through the real binary and the `python3` on the `PATH`.

mod misbehaving;
mod modes;
mod source;

use crate::cli::sandbox::Sandbox;

/// The package `pkg` with these files, in this `execution-mode`.
fn project(mode: &str, files: &[(&str, &str)]) -> Sandbox {
    let config = format!("execution-mode = \"{mode}\"\n");
    let sandbox = Sandbox::new(&[("stubgen.toml", &config), ("pkg/__init__.py", "")]);
    for (name, text) in files {
        sandbox.write(&format!("pkg/{name}"), text);
    }
    sandbox
}

//! Asks an interpreter where its packages lie.

use std::process::{Command, Stdio};

use camino::{Utf8Path, Utf8PathBuf};
use serde::Deserialize;

use crate::config::Settings;
use crate::diagnostics::Fatal;
use crate::{introspect, paths};

/// What `find.py` prints.
#[derive(Deserialize)]
pub(super) struct Environment {
    pub search_path: Vec<Utf8PathBuf>,
    pub standard_library: Utf8PathBuf,
    /// The folders that installers write to.
    pub environment: Vec<Utf8PathBuf>,
    /// For each name, the folders of a package or the file of a module.
    pub places: Vec<Vec<Utf8PathBuf>>,
}

pub(super) fn interpreter(settings: &Settings) -> Utf8PathBuf {
    let setting = settings.python.as_deref().map(Utf8Path::as_std_path);
    let python =
        introspect::find_interpreter(setting, settings.root.as_std_path(), |name| std::env::var_os(name));
    python.to_string_lossy().as_ref().into()
}

pub(super) fn ask(python: &Utf8Path, names: &[String]) -> Result<Environment, Fatal> {
    let failed = |why: &str| {
        Fatal(format!(
            "cannot ask `{python}` for its packages: {why}\nName an interpreter or a virtual environment with `--python`."
        ))
    };
    // Without `-B`, Python would write bytecode into the environment.
    let output = Command::new(python)
        .args(["-B", "-c", include_str!("find.py")])
        .args(names)
        .stdin(Stdio::null())
        .output();
    let output = output.map_err(|error| failed(&paths::reason(&error)))?;
    let mut lines = output.stdout.rsplit(|&byte| byte == b'\n');
    lines.find_map(|line| serde_json::from_slice(line).ok()).ok_or_else(|| {
        let said = String::from_utf8_lossy(&output.stderr);
        failed(said.lines().last().unwrap_or("it gave no answer"))
    })
}

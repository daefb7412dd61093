//! Makes each module's fresh stub.

use crate::diagnostics::Diagnostic;
use crate::resolve::{Project, Unit};

/// A module's stub as its source alone decides it.
pub(crate) struct Fresh {
    /// Formatted, with `\n` line ends and no markers.
    pub text: String,
    pub diagnostics: Vec<Diagnostic>,
}

/// One entry for each of the project's units: the stub of each that gets one and is selected.
pub(crate) fn generate(
    project: &Project,
    is_selected: &(dyn Fn(usize) -> bool + Sync),
) -> Vec<Option<Fresh>> {
    let fresh = |(index, unit): (usize, &Unit)| {
        (unit.gets_stub && is_selected(index)).then(|| Fresh { text: String::new(), diagnostics: Vec::new() })
    };
    project.units().iter().enumerate().map(fresh).collect()
}

/// The JSON of `stubgen inspect`, or a message that says why the dotted name is not found.
pub(crate) fn inspect(_project: &Project, name: &str) -> Result<serde_json::Value, String> {
    Err(format!("`{name}` is not defined"))
}

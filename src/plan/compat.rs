//! The calls that do not yet go through a `Workspace`.

use std::sync::Arc;

use super::{Plan, Progress, Request, Workspace};
use crate::diagnostics::Collector;
use crate::files::{Index, ProjectFiles};
use crate::system::Disk;

pub(crate) struct Options<'a> {
    pub merge: crate::merge::Options,
    pub index: Option<&'a Index>,
    pub is_export: bool,
    pub progress: &'a Progress,
}

pub(crate) fn plan(projects: &[ProjectFiles], options: &Options<'_>) -> Plan {
    let &Options { merge, index, is_export, progress } = options;
    let workspace = Workspace::for_one_run(index.map_or(Arc::new(Disk), |index| index.0.clone()));
    workspace.plan(projects, &Request { merge, is_export, observer: None, progress })
}

pub(crate) fn fresh_stub(projects: &[ProjectFiles], progress: &Progress) -> (Option<String>, Collector) {
    Workspace::for_one_run(Arc::new(Disk)).fresh_stub(projects, progress)
}

pub(crate) fn inspect(
    project: &ProjectFiles,
    name: &str,
    cwd: &camino::Utf8Path,
    progress: &Progress,
) -> (Result<serde_json::Value, String>, Collector) {
    Workspace::for_one_run(Arc::new(Disk)).inspect(project, name, cwd, progress)
}

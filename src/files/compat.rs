//! The calls that do not yet go through a `Workspace`.

use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};

use crate::config::{ConfigChoice, Locator, Settings};
use crate::diagnostics::{Diagnostic, Fatal};
use crate::system::{self, Disk, System, View};

pub(crate) struct Index(pub Arc<dyn System>);

impl Index {
    pub(crate) fn read(cwd: &Utf8Path) -> Result<Self, Fatal> {
        system::open(View::Tracked, cwd).map(Self)
    }
}

pub(crate) struct Request<'a> {
    pub paths: &'a [String],
    pub index: Option<&'a Index>,
    pub is_forced: bool,
}

pub(crate) fn discover(
    locator: &mut Locator,
    request: &Request<'_>,
) -> Result<Vec<super::ProjectFiles>, Fatal> {
    if let Some(index) = request.index {
        locator.system = index.0.clone();
    }
    super::find_projects(locator, request.paths, request.is_forced)
}

pub(crate) fn default_paths(settings: &Settings, _: Option<&Index>) -> Vec<Utf8PathBuf> {
    let mut locator = Locator::new(settings.root.clone(), Default::default(), ConfigChoice::Nearest);
    super::defaults::default_paths(settings, &mut locator)
}

pub(crate) fn read(path: &Utf8Path) -> Result<Option<Vec<u8>>, Box<Diagnostic>> {
    super::read_bytes(&Disk, path)
}

pub(crate) fn read_quietly(path: &Utf8Path) -> Option<String> {
    super::read_text(&Disk, path)
}

//! `fix --export`: every resulting stub under another folder, for a wheel.

use std::collections::{BTreeMap, BTreeSet};

use camino::{Utf8Path, Utf8PathBuf};

use super::validate::Links;
use super::{Change, Plan};
use crate::config::Settings;
use crate::diagnostics::Fatal;
use crate::files::{self, ModuleFiles};
use crate::paths;
use crate::system::Disk;

pub(super) struct Exported {
    /// Below the export folder.
    path: Utf8PathBuf,
    bytes: Vec<u8>,
    is_package: bool,
    /// Where the `py.typed` of its folder would be in the source tree.
    marker: Option<Utf8PathBuf>,
    /// The places in the source tree that it must not be exported to.
    own_places: [Utf8PathBuf; 2],
}

impl Exported {
    pub(super) fn new(module: &ModuleFiles, bytes: Vec<u8>, settings: &Settings) -> Self {
        // A stub package's name says what `py.typed` would.
        let is_in_package = module.is_package || module.name.as_str().contains('.');
        let marker =
            (is_in_package && !settings.stub_package).then(|| module.source.with_file_name("py.typed"));
        let own_places = [module.stub.clone(), module.source.with_extension("pyi")];
        Self {
            path: module.stub_below("".into(), settings),
            bytes,
            is_package: module.is_package,
            marker,
            own_places,
        }
    }
}

/// The changes that fill `folder`, and how many stubs it then holds.
pub(crate) fn exports(plan: &mut Plan, folder: &Utf8Path) -> Result<(Vec<Change>, usize), Fatal> {
    let exported = std::mem::take(&mut plan.exported);
    let packages: BTreeSet<_> = exported
        .iter()
        .filter(|stub| stub.is_package)
        .map(|stub| paths::parent(&stub.path).to_owned())
        .collect();
    let read = |path: &Utf8Path| {
        files::read_bytes(&Disk, path).map_err(|fault| Fatal(format!("{path}: {}", fault.message)))
    };
    let count = exported.len();
    let mut wanted = BTreeMap::new();
    for stub in exported {
        let target = folder.join(&stub.path);
        if stub.own_places.contains(&target) {
            return Err(Fatal(
                "`--export` needs a folder of its own, apart from the sources and their stubs".to_owned(),
            ));
        }
        let is_top_level = || !stub.path.ancestors().skip(2).any(|above| packages.contains(above));
        let typed = target.with_file_name("py.typed");
        if let Some(marker) = stub.marker.as_ref().filter(|_| is_top_level() && !wanted.contains_key(&typed))
        {
            wanted.insert(typed, read(marker)?.unwrap_or_default());
        }
        wanted.insert(target, stub.bytes);
    }
    let (mut changes, mut links) = (Vec::new(), Links::default());
    for (path, bytes) in wanted {
        let before = read(&path)?;
        if before.as_ref() != Some(&bytes) {
            let tree = folder.to_owned();
            let mut change =
                Change { path: path.clone(), tree, before, after: Some(bytes), has_hand_written_text: false };
            links.resolve(&mut change).map_err(|why| Fatal(format!("{path}: {why}")))?;
            changes.push(change);
        }
    }
    Ok((changes, count))
}

//! The unified diff of a change.

use camino::Utf8Path;
use similar::{Algorithm, TextDiff};

use crate::plan::JudgedStub;
use crate::{files, paths};

/// Line ends and encodings are kept by a write, so the diff is between decoded texts.
pub(super) fn diff(stub: &JudgedStub, cwd: &Utf8Path) -> Option<String> {
    let change = stub.change.as_ref()?;
    let file = paths::shown(&stub.path, cwd);
    let side = |bytes: &Option<Vec<u8>>| match bytes {
        Some(bytes) => {
            let text = files::decode(&stub.path, bytes)
                .map_or_else(|_| files::lossy(bytes), |decoded| decoded.text.into_owned());
            (file.as_str(), text)
        }
        None => ("/dev/null", String::new()),
    };
    let ((old_name, old), (new_name, new)) = (side(&change.before), side(&change.after));
    // This Myers gives up on the shortest diff, and not on the clock, so the result is bounded and repeatable.
    let diff = TextDiff::configure().algorithm(Algorithm::Myers).diff_lines(&old, &new);
    Some(diff.unified_diff().context_radius(2).header(old_name, new_name).to_string())
}

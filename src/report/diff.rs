//! The unified diff of a change.

use camino::Utf8Path;
use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::udiff::UnifiedHunkHeader;
use similar::{DiffTag, group_diff_ops};

use crate::plan::JudgedStub;
use crate::{files, paths};

const CONTEXT_LINES: usize = 2;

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
    let hunks = hunks(&old, &new);
    Some(if hunks.is_empty() { hunks } else { format!("--- {old_name}\n+++ {new_name}\n{hunks}") })
}

/// `similar::TextDiff` would compile each of its algorithms, and slow the build.
fn hunks(old: &str, new: &str) -> String {
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let mut found = Compact::new(Replace::new(Capture::new()), &old, &new);
    // This Myers gives up on the shortest diff, and not on the clock, so the result is bounded and repeatable.
    let Ok(()) = myers::diff(&mut found, &old, 0..old.len(), &new, 0..new.len());
    let mut text = String::new();
    for hunk in group_diff_ops(found.into_inner().into_inner().into_ops(), CONTEXT_LINES) {
        text += &format!("{}\n", UnifiedHunkHeader::new(&hunk));
        for (tag, before, after) in hunk.iter().map(|it| it.as_tag_tuple()) {
            let (sign, added) = if tag == DiffTag::Equal { (" ", &[][..]) } else { ("-", &new[after]) };
            for (sign, line) in
                old[before].iter().map(|it| (sign, it)).chain(added.iter().map(|it| ("+", it)))
            {
                text.extend([
                    sign,
                    line,
                    if line.ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" },
                ]);
            }
        }
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn hunks_are_those_of_the_unified_format() {
        let texts = ["", "a\n", "a", "a\nb\nc\nd\ne\nf\ng\nh\n", "x\nb\nc\nd\ne\nf\ng\ny\nh"];
        for (old, new) in texts.into_iter().flat_map(|old| texts.map(|new| (old, new))) {
            let expected =
                similar::TextDiff::from_lines(old, new).unified_diff().context_radius(2).to_string();
            assert_eq!(super::hunks(old, new), expected);
        }
    }
}

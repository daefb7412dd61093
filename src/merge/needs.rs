//! The names that a stub's hand-written text needs other modules to offer.
//!
//! Every stub is asked before any is compared. So that none is parsed twice or held in memory
//! meanwhile, one that is wholly a person's is skimmed, and only its imports are parsed.

use rustc_hash::FxHashSet;

use super::committed::Committed;
use super::directive::has_markers;
use super::outline::{Mention, Outline, ROOT};
use crate::model::{Module, ModuleName, Name, Ref, is_builtin};

impl Committed {
    /// `module` is the one that it describes.
    ///
    /// Generated text needs nothing here. Its draft makes its own demands, and a stale import that
    /// kept a name alive elsewhere would take a second `fix` to clear.
    pub(crate) fn needs(&self, module: &Module) -> Vec<Ref> {
        let skimmed = (!has_markers(&self.text)).then(|| skimmed_paths(&self.text, module)).flatten();
        let parsed = || Some(paths(&Self::new(self.text.clone()).outline(Some(module))?));
        let mut paths = skimmed.or_else(parsed).unwrap_or_default();
        paths.sort_unstable();
        paths.dedup();
        let mut needs = Vec::new();
        for path in &paths {
            needs.extend(path.match_indices('.').map(|(at, _)| Ref {
                module: ModuleName::new(&path[..at]),
                name: Name::new(path[at + 1..].split('.').next().unwrap_or_default()),
            }));
        }
        needs.sort_unstable();
        needs.dedup();
        needs
    }
}

/// The absolute dotted names that hand-written text imports or uses.
fn paths(outline: &Outline<'_>) -> Vec<String> {
    let (stars, named): (Vec<_>, Vec<_>) = outline.imports.iter().partition(|it| it.is_star());
    let by_hand = named.iter().filter(|it| outline[it.item].is_hand_written() && !it.is_plain());
    let mut paths: Vec<String> = by_hand.map(|it| it.path.clone()).collect();
    let declared: FxHashSet<_> = outline.scope(ROOT).into_iter().map(|id| outline[id].name).collect();
    for reference in outline.references.iter().filter(|it| outline[it.item].is_hand_written()) {
        match absolute(outline, &reference.path) {
            Some(path) => paths.push(path),
            None if declared.contains(reference.name()) => {}
            None if reference.mention == Mention::Listed || !is_builtin(reference.name()) => {
                paths.extend(stars.iter().map(|star| format!("{}.{}", star.path, reference.name())))
            }
            None => {}
        }
    }
    paths
}

fn absolute(outline: &Outline<'_>, path: &str) -> Option<String> {
    let (name, rest) = path.split_at(path.find('.').unwrap_or(path.len()));
    Some(format!("{}{rest}", outline.import_of(name)?.target()))
}

/// `None` where it takes a parse: any name may come from a star import.
fn skimmed_paths(text: &str, module: &Module) -> Option<Vec<String>> {
    let Skim { imports, mut dotted } = Skim::of(text)?;
    let imports = Committed::new(imports);
    let outline = imports.outline(Some(module)).filter(|it| it.import_of("*").is_none())?;
    dotted.sort_unstable();
    dotted.dedup();
    let mut paths = paths(&outline);
    paths.extend(dotted.into_iter().filter_map(|path| absolute(&outline, path)));
    Some(paths)
}

#[derive(Default)]
struct Skim<'a> {
    /// The import statements, out of their branches.
    imports: String,
    /// Each `a.b` in the other statements, quoted or not.
    dotted: Vec<&'a str>,
}

impl<'a> Skim<'a> {
    /// `None` for text that cannot surely be read by lines.
    fn of(text: &'a str) -> Option<Self> {
        let (mut skim, mut is_in_docstring, mut is_in_import) = (Self::default(), false, false);
        for line in text.lines().map(str::trim) {
            let quotes = if line.contains('"') { line.matches(r#"""""#).count() } else { 0 };
            if is_in_docstring || quotes > 0 {
                let opens_plainly = line.trim_start_matches(['r', 'u']).starts_with(r#"""""#);
                if line.contains(r#"\""#) || !(is_in_docstring || opens_plainly) {
                    return None;
                }
                is_in_docstring ^= quotes % 2 == 1;
                continue;
            }
            let (code, comment) = line.split_once('#').unwrap_or((line, ""));
            if is_in_import || code.starts_with("from ") || code.starts_with("import ") {
                is_in_import = (is_in_import || code.contains('(')) && !code.contains(')');
                skim.imports.extend([code, "\n"]);
            } else if code.contains("import ")
                || code.contains("'''")
                || (!comment.is_empty() && code.contains(['"', '\'']))
            {
                return None;
            } else {
                skim.add_dotted(code);
            }
        }
        Some(skim)
    }

    fn add_dotted(&mut self, code: &'a str) {
        let words = code.trim_end().trim_end_matches('.');
        let words =
            words.contains('.').then(|| words.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.'));
        let is_dotted = |word: &&str| word.contains('.') && !word.starts_with('.') && !word.ends_with('.');
        self.dotted.extend(words.into_iter().flatten().filter(is_dotted));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The paths that skimming finds, and those that a parse does.
    fn both(text: &str) -> [Option<Vec<String>>; 2] {
        let module = crate::model::lower("", ModuleName::new("pkg.m"), false, false).unwrap();
        let parsed = Committed::new(text.to_owned()).outline(Some(&module)).map(|it| paths(&it));
        [skimmed_paths(text, &module), parsed].map(|paths| {
            let mut paths: Vec<_> = paths?.into_iter().filter(|it| it.contains('.')).collect();
            paths.sort();
            paths.dedup();
            Some(paths)
        })
    }

    #[test]
    fn skimming_finds_what_a_parse_does() {
        let [skimmed, parsed] = both(
            r#""""A module.

from pkg.prose import Example
"""
import sys, pkg.deep.er
from . import sibling as other  # not other.Comment
from .a import (
    _A,  # (first)
    B as B,
)
if sys.version_info >= (3, 12):
    from pkg.new import C

def f(x: other._Hidden = ..., y: "pkg.deep.er.Y" = ...) -> B.Inner:
    """Not other.Prose."""
"#,
        );
        assert!(skimmed.as_ref().is_some_and(|it| it.contains(&"pkg.sibling._Hidden".to_owned())));
        assert_eq!(skimmed, parsed);
    }

    #[test]
    fn what_lines_do_not_show_takes_a_parse() {
        for text in [
            "from .a import *\nx: A\n",
            "if x: from .a import A\n",
            "from .a import \\\n    A\n",
            "import a\ndef f(x='#', y: a.B = ...): ...\n",
            "'''\nfrom .a import A\n'''\n",
            "import a\nx: a.B = \"\"\"text\"\"\"\n",
        ] {
            assert_eq!(both(text)[0], None, "{text}");
        }
    }
}

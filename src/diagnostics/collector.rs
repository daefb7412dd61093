//! Gathers diagnostics, gives each its final level, and folds repeats.
//!
//! Invariant: the result does not depend on the order in which they came.

use rustc_hash::FxHashMap;

use super::codes::merge::{DROPPED_COMMENT, GONE_FROM_SOURCE};
use super::{Diagnostic, Level};

/// The `levels` and `strict` settings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Levels {
    /// By code; `None` drops it.
    pub chosen: std::collections::BTreeMap<&'static str, Option<Level>>,
    pub is_strict: bool,
}

impl Levels {
    fn of(&self, diagnostic: &Diagnostic) -> Option<Level> {
        let level = self.chosen.get(diagnostic.code.name).copied().unwrap_or(Some(diagnostic.level))?;
        Some(if self.is_strict && level == Level::Warning { Level::Error } else { level })
    }
}

/// The first of `count` diagnostics that have one cause.
#[derive(Debug)]
pub(crate) struct Folded {
    pub diagnostic: Diagnostic,
    pub count: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Collector {
    diagnostics: Vec<Diagnostic>,
}

impl Collector {
    pub(crate) fn add(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>, levels: &Levels) {
        let settle = |diagnostic| Some(Diagnostic { level: levels.of(&diagnostic)?, ..diagnostic });
        self.diagnostics.extend(diagnostics.into_iter().filter_map(settle));
    }

    pub(crate) fn append(&mut self, mut other: Self) {
        self.diagnostics.append(&mut other.diagnostics);
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.level == Level::Error)
    }

    /// Of the mismatches that `fix` mends, those that cost text which a person wrote. None is folded.
    pub(crate) fn into_deletions(mut self) -> Vec<Folded> {
        self.diagnostics
            .retain(|diagnostic| [&GONE_FROM_SOURCE, &DROPPED_COMMENT].contains(&diagnostic.code));
        for diagnostic in &mut self.diagnostics {
            diagnostic.cause = None;
        }
        self.finish(Level::Info)
    }

    /// Those at `least` or above, in order of file and place.
    pub(crate) fn finish(mut self, least: Level) -> Vec<Folded> {
        fn key(d: &Diagnostic) -> impl Ord {
            (d.path.as_str(), d.range.map(|range| range.start()), d.code.name, &d.symbol, &d.message, d.level)
        }
        self.diagnostics.retain(|diagnostic| diagnostic.level >= least);
        self.diagnostics.sort_by(|a, b| key(a).cmp(&key(b)));
        self.diagnostics.dedup_by(|a, b| key(a) == key(b));

        let mut folded: Vec<Folded> = Vec::new();
        let mut first_of_cause = FxHashMap::default();
        for mut diagnostic in self.diagnostics {
            // A warning that was raised to an error still has one cause, and one remedy.
            let can_fold = diagnostic.level < Level::Error || diagnostic.code.level < Level::Error;
            if let Some(cause) = diagnostic.cause.take().filter(|_| can_fold) {
                let key = (diagnostic.code.name, diagnostic.level, cause);
                let index = *first_of_cause.entry(key).or_insert(folded.len());
                if let Some(first) = folded.get_mut(index) {
                    first.count += 1;
                    continue;
                }
            }
            folded.push(Folded { diagnostic, count: 1 });
        }
        folded
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::codes::boundary::{SKIPPED_MODULE, SKIPPED_PATH, SYNTAX_ERROR};

    fn collect(levels: &Levels) -> Vec<(String, Level, usize)> {
        let mut collector = Collector::default();
        let given = [
            (&SKIPPED_PATH, "c.py", "x"),
            (&SKIPPED_PATH, "a.py", "x"),
            (&SKIPPED_PATH, "b.py", "y"),
            (&SYNTAX_ERROR, "d.py", "x"),
            (&SYNTAX_ERROR, "e.py", "x"),
            (&SKIPPED_MODULE, "f.py", "x"),
        ];
        let make =
            |(code, path, cause): (_, &str, &str)| Diagnostic::new(code, path.into(), "", "").cause(cause);
        collector.add(given.map(make), levels);
        let row = |folded: Folded| (folded.diagnostic.path.into(), folded.diagnostic.level, folded.count);
        collector.finish(Level::Warning).into_iter().map(row).collect()
    }

    #[test]
    fn warnings_of_one_cause_fold_into_the_first_and_errors_never_do() {
        let expected = [
            ("a.py", Level::Warning, 2),
            ("b.py", Level::Warning, 1),
            ("d.py", Level::Error, 1),
            ("e.py", Level::Error, 1),
        ];
        assert_eq!(
            collect(&Levels::default()),
            expected.map(|(path, level, count)| (path.into(), level, count))
        );
    }

    #[test]
    fn strict_raises_warnings_but_not_ignored_ones() {
        let mut levels = Levels { is_strict: true, ..Levels::default() };
        assert_eq!(collect(&levels)[0], ("a.py".into(), Level::Error, 2));
        levels.chosen.insert("skipped-path", None);
        assert_eq!(collect(&levels).len(), 2);
    }
}

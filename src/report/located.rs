//! Gives diagnostics their lines and columns.
//!
//! Sources are not kept in memory, so a file with something to show is read again, once.

use camino::Utf8Path;
use rayon::prelude::*;

use crate::diagnostics::{Diagnostic, Folded, Lines, Position};
use crate::system::System;
use crate::{files, paths};

/// A longer line is data, and showing it would help nobody.
const MAX_SNIPPET_BYTES: usize = 1000;

pub(crate) struct Located {
    pub diagnostic: Diagnostic,
    /// How many diagnostics of one cause it stands for.
    pub count: usize,
    /// As it is shown.
    pub file: String,
    pub span: Option<(Position, Position)>,
    /// The first line, and the bytes of it that are meant.
    pub snippet: Option<(String, std::ops::Range<usize>)>,
}

/// `diagnostics` are in order of file. Call it before any of the files is rewritten.
pub(crate) fn locate(diagnostics: &[Folded], system: &dyn System, cwd: &Utf8Path) -> Vec<Located> {
    let by_file = diagnostics.par_chunk_by(|a, b| a.diagnostic.path == b.diagnostic.path);
    by_file.flat_map_iter(|of_one_file| locate_in_file(of_one_file, system, cwd)).collect()
}

fn locate_in_file(diagnostics: &[Folded], system: &dyn System, cwd: &Utf8Path) -> Vec<Located> {
    let text = diagnostics.iter().find(|folded| folded.diagnostic.range.is_some()).and_then(|folded| {
        let path = &folded.diagnostic.path;
        let is_python = matches!(path.extension(), Some("py" | "pyi"));
        let bytes = files::read_bytes(system, path)
            .ok()
            .flatten()
            .filter(|bytes| is_python || !bytes.contains(&0))?;
        Some(
            files::decode(path, &bytes)
                .map_or_else(|_| files::lossy(&bytes), |decoded| decoded.text.into_owned()),
        )
    });
    let lines = text.as_deref().map(Lines::new);
    let locate = |Folded { diagnostic, count }: &Folded| {
        let place = lines.as_ref().zip(diagnostic.range.map(|range| range.to_std_range()));
        let snippet = place.as_ref().and_then(|(lines, range)| {
            let (line, start) = lines.line_at(range.start);
            let end = line.floor_char_boundary(start + range.len());
            (line.len() <= MAX_SNIPPET_BYTES).then(|| (line.to_owned(), start..end))
        });
        Located {
            diagnostic: diagnostic.clone(),
            count: *count,
            file: paths::shown(&diagnostic.path, cwd),
            span: place.map(|(lines, range)| (lines.position(range.start), lines.position(range.end))),
            snippet,
        }
    };
    diagnostics.iter().map(locate).collect()
}

impl Located {
    /// The message, and how many more it stands for.
    pub(super) fn headline(&self) -> String {
        match self.count {
            0 | 1 => self.diagnostic.message.clone(),
            count => format!("{} (and {} more like it)", self.diagnostic.message, count - 1),
        }
    }

    pub(super) fn place(&self) -> String {
        match self.span {
            Some((start, _)) => format!("{}:{}:{}", self.file, start.line, start.column),
            None => self.file.clone(),
        }
    }
}

//! Counts the public parameters, returns and variables that have a type, in the stubs as `fix` would leave them.
//!
//! Invariant: what is counted is the stub's own text. The source only tells where a type came from, or why there is none.

mod evidence;
mod slots;

use std::iter::Sum;
use std::ops::AddAssign;

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use ruff_text_size::TextRange;
use rustc_hash::FxHashSet;

use self::evidence::Sources;
pub(crate) use self::slots::Part;
use self::slots::{Slot, slots};
use crate::diagnostics::{Lines, Position};
use crate::infer::Knowledge;
use crate::model::{self, Module, ModuleName};
use crate::plan::Resulting;
use crate::system::System;
use crate::{files, merge};

/// Who gave a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Author {
    Annotation,
    Docstring,
    Inferred,
    ByHand,
}

impl Author {
    pub(crate) const ALL: [Self; 4] = [Self::Annotation, Self::Docstring, Self::Inferred, Self::ByHand];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Annotation => "annotation",
            Self::Docstring => "docstring",
            Self::Inferred => "inferred",
            Self::ByHand => "by hand",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Share {
    pub typed: usize,
    pub total: usize,
}

impl Share {
    /// Where there is nothing to type, nothing is lacking.
    pub(crate) fn percent(self) -> f64 {
        if self.total == 0 { 100.0 } else { (100 * self.typed) as f64 / self.total as f64 }
    }

    pub(crate) fn blanks(self) -> usize {
        self.total - self.typed
    }
}

impl AddAssign for Share {
    fn add_assign(&mut self, other: Self) {
        self.typed += other.typed;
        self.total += other.total;
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub parameters: Share,
    pub returns: Share,
    pub variables: Share,
    authors: [usize; Author::ALL.len()],
}

impl Tally {
    pub(crate) fn all(&self) -> Share {
        let mut all = self.parameters;
        all += self.returns;
        all += self.variables;
        all
    }

    pub(crate) fn by(&self, author: Author) -> usize {
        self.authors[author as usize]
    }

    /// `author` is `None` for a blank.
    fn count(&mut self, part: &Part, author: Option<Author>) {
        let share = match part {
            Part::Parameter(_) => &mut self.parameters,
            Part::Return => &mut self.returns,
            Part::Variable => &mut self.variables,
        };
        *share += Share { typed: author.is_some().into(), total: 1 };
        if let Some(author) = author {
            self.authors[author as usize] += 1;
        }
    }
}

impl Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), |mut sum, other| {
            sum.parameters += other.parameters;
            sum.returns += other.returns;
            sum.variables += other.variables;
            sum.authors.iter_mut().zip(other.authors).for_each(|(sum, other)| *sum += other);
            sum
        })
    }
}

/// A slot without a type.
pub(crate) struct Blank {
    /// The dotted name within the module.
    pub symbol: String,
    pub part: Part,
    /// The source, or the stub where the source does not have it.
    pub path: Utf8PathBuf,
    pub position: Position,
    pub reason: &'static str,
}

pub(crate) struct ModuleCoverage {
    pub module: ModuleName,
    pub stub: Utf8PathBuf,
    pub tally: Tally,
    /// In order of file and place.
    pub blanks: Vec<Blank>,
}

/// A stub that does not parse is left out.
pub(crate) fn measure<'p>(
    knowledge: &'p Knowledge<'p>,
    stubs: &[Resulting<'p>],
    system: &dyn System,
) -> Vec<ModuleCoverage> {
    stubs
        .par_iter()
        .filter_map(|stub| measure_stub(stub, &Sources::new(knowledge, stub.unit), system))
        .collect()
}

/// The lowest share first, and of equal shares the most blanks.
pub(crate) fn sort_worst_first(modules: &mut [ModuleCoverage]) {
    modules.sort_by(|a, b| {
        let (first, second) = (a.tally.all(), b.tally.all());
        let by_share = first.percent().total_cmp(&second.percent());
        by_share.then(second.blanks().cmp(&first.blanks())).then_with(|| a.stub.cmp(&b.stub))
    });
}

fn measure_stub(stub: &Resulting<'_>, sources: &Sources<'_>, system: &dyn System) -> Option<ModuleCoverage> {
    let files = stub.module;
    let lower = |text: &str| model::lower(text, files.name.clone(), files.is_package, true).ok();
    let text = files::decode(&files.stub, &stub.bytes).ok()?.text;
    let module = lower(&text)?;
    let fresh: Option<Module> =
        stub.fresh.zip(sources.unit()).and_then(|(fresh, unit)| lower(&fresh.text(unit).ok()?));
    let generated: FxHashSet<_> = fresh.iter().flat_map(slots).filter_map(Slot::into_claim).collect();
    let offered: FxHashSet<_> = generated.iter().map(|(path, part, _)| (path, part)).collect();
    let has_markers = merge::has_markers(&text);

    let (mut tally, mut blanks) = (Tally::default(), Vec::new());
    for Slot { path, part, annotation, offset } in slots(&module) {
        let evidence = sources.evidence(&path, &part);
        let is_generated = |it| has_markers && generated.contains(&(path.clone(), part.clone(), it));
        let author = annotation.map(|it| match is_generated(it) {
            true => evidence.as_ref().and_then(|it| it.author).unwrap_or(Author::Inferred),
            false => Author::ByHand,
        });
        tally.count(&part, author);
        if author.is_none() {
            let reason = match &evidence {
                _ if offered.contains(&(&path, &part)) => {
                    "left blank by hand, though `stubgen print` has a type"
                }
                Some(evidence) if fresh.is_some() => evidence.reason,
                _ => "left blank in the stub, and no source that was read has it",
            };
            let place = evidence.filter(|_| fresh.is_some()).and_then(|it| in_source(it.place?, stub));
            let (file, offset) = place.unwrap_or((&files.stub, offset));
            let position = Position { line: 1, column: 1 };
            blanks.push((
                offset,
                Blank { symbol: path.join("."), part, path: file.to_owned(), position, reason },
            ));
        }
    }
    let blanks = locate(blanks, |path| {
        if path == files.stub { Some(text.to_string()) } else { files::read_text(system, path) }
    });
    Some(ModuleCoverage { module: files.name.clone(), stub: files.stub.clone(), tally, blanks })
}

/// The file and offset that a range of a model stands for.
fn in_source<'a>(
    (path, range): (&'a Utf8Path, TextRange),
    stub: &Resulting<'a>,
) -> Option<(&'a Utf8Path, usize)> {
    let (path, range) = match stub.source_map.filter(|_| path == stub.module.source) {
        Some(map) => map.locate(range)?,
        None => (path, range),
    };
    matches!(path.extension(), Some("py" | "pyx" | "pxd" | "pxi")).then_some((path, range.start().to_usize()))
}

/// Gives each blank the position of its offset, reading each file once.
fn locate(mut blanks: Vec<(usize, Blank)>, read: impl Fn(&Utf8Path) -> Option<String>) -> Vec<Blank> {
    blanks.sort_by(|(first, a), (second, b)| (a.path.as_str(), first).cmp(&(b.path.as_str(), second)));
    for of_one_file in blanks.chunk_by_mut(|(_, a), (_, b)| a.path.as_str() == b.path.as_str()) {
        let text = read(&of_one_file[0].1.path).unwrap_or_default();
        let lines = Lines::new(&text);
        for (offset, blank) in of_one_file {
            blank.position = lines.position(*offset);
        }
    }
    blanks.into_iter().map(|(_, blank)| blank).collect()
}

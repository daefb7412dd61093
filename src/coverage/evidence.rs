//! What a module's source says of one slot of its stub.

use camino::Utf8Path;
use ruff_text_size::TextRange;

use super::{Author, Part};
use crate::infer::{Inference, Knowledge, Origin, Reason};
use crate::resolve::{Symbol, Unit};

pub(super) struct Evidence<'p> {
    /// `None` when the source gives no type.
    pub author: Option<Author>,
    /// Why it may give none.
    pub reason: &'static str,
    pub place: Option<(&'p Utf8Path, TextRange)>,
}

pub(super) struct Sources<'p> {
    infer: Inference<'p>,
    unit: Option<usize>,
}

impl<'p> Sources<'p> {
    pub(super) fn new(knowledge: &'p Knowledge<'p>, unit: Option<usize>) -> Self {
        Self { infer: Inference::new(knowledge), unit }
    }

    pub(super) fn unit(&self) -> Option<&'p Unit> {
        self.infer.project.units().get(self.unit?)
    }

    /// Of overloads and accessors, the first that gives a type speaks for all.
    pub(super) fn evidence(&self, path: &[&str], part: &Part) -> Option<Evidence<'p>> {
        let symbol = self.definition(path)?;
        let namesakes = symbol.namesakes().filter(|it| it.function().is_some());
        let all = namesakes.chain([symbol]).filter_map(|it| self.of_definition(it, part));
        all.min_by_key(|evidence| evidence.author.is_none())
    }

    fn definition(&self, path: &[&str]) -> Option<Symbol<'p>> {
        let (first, members) = path.split_first()?;
        let top = self.infer.module_member(self.infer.project.module_at(self.unit?), first).symbol()?;
        members.iter().try_fold(top, |class, name| self.infer.member(class, name).found())
    }

    fn of_definition(&self, symbol: Symbol<'p>, part: &Part) -> Option<Evidence<'p>> {
        let infer = &self.infer;
        let mut range = symbol.declaration.name_range;
        let (is_annotated, typed, reason) = match (part, symbol.function()) {
            (Part::Parameter(name), Some(function)) => {
                let (signature, own) = (infer.signature(symbol)?, function.parameter(name));
                let input = signature.inputs.iter().find(|it| it.name == *name)?;
                range = own.map_or(range, |it| it.range);
                let typed = infer.input_type(&signature, input);
                let reason = typed.is_none().then(|| infer.input_reason(&signature, input)).flatten();
                (own.is_some_and(|it| it.annotation.is_some()), typed, reason)
            }
            (Part::Parameter(_), None) => return None,
            (_, Some(function)) => {
                let signature = infer.signature(symbol)?;
                (function.returns.is_some(), infer.output_type(&signature), infer.output_reason(&signature))
            }
            (_, None) => {
                let is_annotated = symbol.declaration.as_variable().is_some_and(|it| it.annotation.is_some());
                (is_annotated, infer.variable_type(symbol), infer.variable_reason(symbol))
            }
        };
        let unit = infer.project.unit(symbol.module);
        let reason = match reason {
            None if is_annotated => "its annotation gives no type that a stub can use",
            _ => reason.unwrap_or(Reason::NoEvidence).text(),
        };
        let place = unit.filter(|_| !range.is_empty()).map(|unit| (unit.path.as_path(), range));
        Some(Evidence {
            author: is_annotated.then_some(Author::Annotation).or(typed.map(|it| author(it.origin))),
            reason,
            place,
        })
    }
}

fn author(origin: Origin) -> Author {
    match origin {
        Origin::Annotation | Origin::TypeComment => Author::Annotation,
        Origin::Sig | Origin::Docstring => Author::Docstring,
        _ => Author::Inferred,
    }
}

//! What a module's source says of one slot of its stub.

use camino::Utf8Path;
use ruff_text_size::TextRange;

use super::{Author, Part};
use crate::infer::{Inference, Knowledge, Origin};
use crate::model::Parameter;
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
        let (is_annotated, origin, reason) = match (part, symbol.function()) {
            (Part::Parameter(name), Some(function)) => {
                match function.parameters.iter().position(|it| it.name == *name) {
                    Some(position) => {
                        let Parameter { annotation, range: own, .. } = &function.parameters[position];
                        range = *own;
                        let origin = infer.parameter_type(symbol, position).map(|it| it.origin);
                        (
                            annotation.is_some(),
                            origin,
                            "no annotation or docstring gives a type, and the code proves none",
                        )
                    }
                    None => {
                        (false, Some(Origin::Forwarded), "it is forwarded to a parameter that has no type")
                    }
                }
            }
            (Part::Parameter(_), None) => return None,
            (_, Some(function)) => {
                let origin = infer.return_type(symbol).map(|it| it.origin);
                (function.returns.is_some(), origin, "the type of a value that it returns is not known")
            }
            (_, None) => {
                let is_annotated = symbol.declaration.as_variable().is_some_and(|it| it.annotation.is_some());
                let origin = infer.variable_type(symbol).map(|it| it.origin);
                (is_annotated, origin, "the type of a value that it holds is not known")
            }
        };
        let unit = infer.project.unit(symbol.module);
        let reason = match unit {
            _ if is_annotated => "its annotation gives no type that a stub can use",
            Some(unit) if !unit.settings.infer_types => "it has no annotation, and `infer-types` is off",
            _ => reason,
        };
        let place = unit.filter(|_| !range.is_empty()).map(|unit| (unit.path.as_path(), range));
        Some(Evidence {
            author: is_annotated.then_some(Author::Annotation).or(origin.map(author)),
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

//! Warns of a hand-written type that contradicts an inline annotation.
//!
//! A stub may well be more exact than its source. Two types disagree only if one of them allows
//! a class that is no kin to any class of the other.

use ruff_python_ast::{self as ast, AnyParameterRef};
use ruff_text_size::Ranged;

use super::definition::{Definition, Doubt};
use crate::diagnostics::codes::merge::CONTRADICTED_TYPE;
use crate::merge::meaning::{LITERAL, Term};
use crate::merge::merger::Merger;
use crate::merge::outline::{ItemId, Owner};
use crate::model::{Expr, Known};
use crate::resolve::Symbol;

/// Larger unions are not compared, which keeps the work small.
const MAX_MEMBERS: usize = 16;

impl<'a, 'p> Merger<'a, 'p> {
    /// `parameters` has the stub's, each with its name in the source.
    pub(super) fn compare_types(
        &mut self,
        id: ItemId,
        definition: &Definition<'_, 'p>,
        parameters: &[(AnyParameterRef<'_>, &str)],
    ) {
        let (Some(function), Owner::Person, Doubt::None, false) =
            (self.old[id].function(), self.old[id].owner, definition.doubt, definition.is_inherited)
        else {
            return;
        };
        let (symbol, source) = (&definition.symbol, definition.signature.function);
        for (parameter, name) in parameters.iter().filter(|(it, _)| it.annotation().is_some()) {
            if let Some(theirs) = definition.annotated_input(self.evidence, name) {
                self.compare_type(
                    (symbol, source),
                    &format!("parameter `{name}`"),
                    parameter.annotation(),
                    theirs,
                );
            }
        }
        if let Some(theirs) = definition
            .annotated_output(self.evidence)
            .filter(|_| function.is_async == definition.signature.is_async)
        {
            self.compare_type((symbol, source), "the return type", function.returns.as_deref(), theirs);
        }
    }

    /// One whose annotation in the source contradicts the stub's type is another parameter altogether.
    pub(super) fn may_be_renamed(
        &self,
        ours: AnyParameterRef<'_>,
        name: &str,
        definition: &Definition<'_, 'p>,
    ) -> bool {
        ours.annotation().zip(definition.annotated_input(self.evidence, name)).is_none_or(|(ours, theirs)| {
            self.may_agree(&self.names.old.annotation(ours, self.old.text), &Term::of_portable(&theirs))
        })
    }

    pub(super) fn compare_variable_type(&mut self, symbol: &str, id: ItemId, source: Symbol<'p>) {
        let inline = source.declaration.as_variable().and_then(|it| it.annotation.as_ref());
        let inline = inline.filter(|_| self.old[id].owner == Owner::Person);
        if let Some(theirs) = inline.and_then(|it| self.evidence.infer.portable(source, it)) {
            self.compare_type((symbol, source), "the type", self.old[id].annotation(), theirs);
        }
    }

    fn compare_type(
        &mut self,
        (symbol, source): (&str, Symbol<'p>),
        label: &str,
        ours: Option<&ast::Expr>,
        mut theirs: Expr,
    ) {
        let Some(ours) = ours else { return };
        let mut terms = [self.names.old.annotation(ours, self.old.text), Term::of_portable(&theirs)];
        // A parameter of an extension type takes `None`, whether or not that is meant.
        if source.module.is_extension {
            terms = terms.map(|it| Term::union([it, Term::none()]));
        }
        if !self.may_agree(&terms[0], &terms[1]) {
            shorten(&mut theirs);
            let stub = self.old.slice(ours.range()).split_whitespace().collect::<Vec<_>>().join(" ");
            let detail = format!(": {label} is `{stub}` in the stub, but `{theirs}` in the source");
            let remedy = "correct one of the two, or add `# stubgen: keep` if they are meant to differ";
            self.diagnostics.push(self.finding(&CONTRADICTED_TYPE, ours.range(), symbol, &detail, remedy));
        }
    }

    fn may_agree(&self, ours: &Term, theirs: &Term) -> bool {
        let (ours, theirs) = (unqualified(ours), unqualified(theirs));
        if ours == theirs {
            return true;
        }
        let classes = self.classes_of(ours).zip(self.classes_of(theirs));
        let (ours, theirs) = (ours.members(), theirs.members());
        if ours.len().max(theirs.len()) > MAX_MEMBERS {
            return true;
        }
        let Some((our_classes, their_classes)) = classes else { return true };
        let is_kin = |a: usize, b: usize| match (our_classes[a], their_classes[b]) {
            (Some(one), Some(other)) if one == other => match (ours[a].head(), theirs[b].head()) {
                (Some((_, these)), Some((_, those))) if these.len() == those.len() => {
                    these.iter().zip(those).all(|(a, b)| self.may_agree(a, b))
                }
                _ => true,
            },
            (one, other) => {
                self.evidence.may_be_kind_of(one, other) || self.evidence.may_be_kind_of(other, one)
            }
        };
        let table: Vec<Vec<bool>> =
            (0..ours.len()).map(|a| (0..theirs.len()).map(|b| is_kin(a, b)).collect()).collect();
        table.iter().all(|row| row.contains(&true))
            && (0..theirs.len()).all(|b| table.iter().any(|row| row[b]))
    }

    pub(in crate::merge) fn classes_of(&self, term: &Term) -> Option<Vec<Option<Symbol<'p>>>> {
        term.members().iter().map(|it| self.class_of(it)).collect()
    }

    /// The class of a union's member, where `Some(None)` is `None`'s. Unknown for an alias, `Any` and their like.
    fn class_of(&self, member: &Term) -> Option<Option<Symbol<'p>>> {
        let name = match member {
            Term::Node(LITERAL, values) => match values.first()? {
                Term::Text(text) if text.starts_with('\'') => "builtins.str",
                Term::Text(text) if text.starts_with("int") => "builtins.int",
                _ => return None,
            },
            other => other.head()?.0,
        };
        if name == "None" {
            return Some(None);
        }
        self.evidence.nominal_class(name).map(Some)
    }

    /// Whether a hand-written type surely takes a default of the fresh stub's.
    pub(super) fn takes_default(
        &self,
        annotation: &ast::Expr,
        default: &ast::Expr,
        inline: Option<&ast::Expr>,
    ) -> bool {
        let ours = self.names.old.annotation(annotation, self.old.text);
        let class = match default {
            _ if inline.is_some_and(|it| self.names.new.annotation(it, self.new.text) == ours) => {
                return true;
            }
            ast::Expr::NoneLiteral(_) => Known::NoneType,
            ast::Expr::BooleanLiteral(_) => Known::Bool,
            ast::Expr::StringLiteral(_) => Known::Str,
            ast::Expr::BytesLiteral(_) => Known::Bytes,
            ast::Expr::NumberLiteral(it) if it.value.is_int() => Known::Int,
            ast::Expr::NumberLiteral(it) if it.value.is_float() => Known::Float,
            _ => return false,
        };
        let takes = |member: Known| {
            member == class
                || matches!((member, class), (Known::Object | Known::Any, _) | (Known::Float, Known::Int))
        };
        let known = |it: &Term| if *it == Term::none() { Some(Known::NoneType) } else { it.known() };
        ours.members().iter().filter_map(known).any(takes)
    }
}

/// `int` for `Final[int]`, `ClassVar[int]` and `Annotated[int, ...]`.
fn unqualified(term: &Term) -> &Term {
    match term.known().zip(term.head()) {
        Some((Known::Final | Known::ClassVar | Known::Annotated, (_, [inner, ..]))) => unqualified(inner),
        _ => term,
    }
}

/// Leaves the modules out of a portable type, for a message.
fn shorten(ty: &mut Expr) {
    match ty {
        Expr::Ref(it) => *ty = Expr::Name(it.name.clone()),
        other => other.for_each_child_mut(shorten),
    }
}

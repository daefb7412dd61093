//! Warns of a hand-written type that contradicts an inline annotation.
//!
//! A stub may well be more exact than its source. Two types disagree only if one of them allows
//! a class that is no kin to any class of the other.

use ruff_python_ast::{self as ast, AnyParameterRef};
use ruff_text_size::Ranged;
use rustc_hash::FxHashMap;

use super::function::Truth;
use crate::diagnostics::codes::merge::CONTRADICTED_TYPE;
use crate::merge::meaning::{LITERAL, Term};
use crate::merge::merger::Merger;
use crate::merge::outline::{ItemId, Owner};
use crate::resolve::Symbol;

/// Larger unions are not compared, which keeps the work small.
const MAX_MEMBERS: usize = 16;

impl<'a> Merger<'a> {
    /// `parameters` has the stub's, each with its name in the source.
    pub(super) fn compare_types(
        &mut self,
        id: ItemId,
        truth: &Truth<'a>,
        parameters: &[(AnyParameterRef<'a>, &'a str)],
    ) {
        let (Some(function), Some(fresh), Owner::Person, false) =
            (self.old[id].function(), truth.fresh, self.old[id].owner, truth.is_wrapped)
        else {
            return;
        };
        let generated: FxHashMap<_, _> =
            fresh.parameters.iter().map(|it| (it.name().as_str(), it.annotation())).collect();
        let annotated = truth.function.parameters.iter().filter(|it| it.annotation.is_some());
        let inline: FxHashMap<_, _> = annotated
            .filter_map(|it| Some((it.name.as_str(), (*generated.get(it.name.as_str())?)?)))
            .collect();
        for (parameter, name) in parameters {
            self.compare_type(
                &truth.symbol,
                &format!("parameter `{name}`"),
                parameter.annotation(),
                inline.get(name).copied(),
            );
        }
        if truth.function.returns.is_some() && function.is_async == fresh.is_async {
            self.compare_type(
                &truth.symbol,
                "the return type",
                function.returns.as_deref(),
                fresh.returns.as_deref(),
            );
        }
    }

    pub(super) fn compare_variable_type(
        &mut self,
        symbol: &str,
        id: ItemId,
        twin: ItemId,
        source: Symbol<'a>,
    ) {
        if self.old[id].owner == Owner::Person
            && source.declaration.as_variable().is_some_and(|it| it.annotation.is_some())
        {
            self.compare_type(symbol, "the type", self.old[id].annotation(), self.new[twin].annotation());
        }
    }

    fn compare_type(
        &mut self,
        symbol: &str,
        label: &str,
        ours: Option<&ast::Expr>,
        theirs: Option<&ast::Expr>,
    ) {
        let (Some(ours), Some(theirs)) = (ours, theirs) else { return };
        if !self.may_agree(
            &self.names.old.annotation(ours, self.old.text),
            &self.names.new.annotation(theirs, self.new.text),
        ) {
            let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
            let (stub, source) =
                (one_line(self.old.slice(ours.range())), one_line(self.new.slice(theirs.range())));
            let detail = format!(": {label} is `{stub}` in the stub, but `{source}` in the source");
            let remedy = "correct one of the two, or add `# stubgen: keep` if they are meant to differ";
            self.diagnostics.push(self.finding(&CONTRADICTED_TYPE, ours.range(), symbol, &detail, remedy));
        }
    }

    fn may_agree(&self, ours: &Term, theirs: &Term) -> bool {
        let (ours, theirs) = (unqualified(ours).members(), unqualified(theirs).members());
        if ours == theirs || ours.len().max(theirs.len()) > MAX_MEMBERS {
            return true;
        }
        let kinds = |members: &[Term]| members.iter().map(|it| self.class_of(it)).collect::<Option<Vec<_>>>();
        let (Some(our_classes), Some(their_classes)) = (kinds(ours), kinds(theirs)) else { return true };
        let is_kin = |a: usize, b: usize| match (our_classes[a], their_classes[b]) {
            (Some(one), Some(other)) if one == other => match (ours[a].head(), theirs[b].head()) {
                (Some((_, these)), Some((_, those))) if these.len() == those.len() => {
                    these.iter().zip(those).all(|(a, b)| self.may_agree(a, b))
                }
                _ => true,
            },
            (Some(one), Some(other)) => self.may_be_kind_of(one, other) || self.may_be_kind_of(other, one),
            (one, other) => one.is_none() && other.is_none(),
        };
        let table: Vec<Vec<bool>> =
            (0..ours.len()).map(|a| (0..theirs.len()).map(|b| is_kin(a, b)).collect()).collect();
        table.iter().all(|row| row.contains(&true))
            && (0..theirs.len()).all(|b| table.iter().any(|row| row[b]))
    }

    /// The class of a union's member, where `Some(None)` is `None`'s. Unknown for an alias, `Any` and their like.
    fn class_of(&self, member: &Term) -> Option<Option<Symbol<'a>>> {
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
        let class = self.evidence.target(name).class()?;
        (!class.is("builtins", "object") && !class.is("typing", "Any")).then_some(Some(class))
    }

    fn may_be_kind_of(&self, class: Symbol<'a>, base: Symbol<'a>) -> bool {
        let mro = self.evidence.resolver.mro(class);
        let is_structural = base.class().is_some_and(|it| {
            it.bases.iter().any(|it| matches!(it.head().last_name(), Some("Protocol" | "TypedDict")))
        });
        let is_promoted = class.module.name.as_str() == "builtins"
            && matches!(
                (class.name().as_str(), base.name().as_str()),
                ("int" | "bool", "float" | "complex")
                    | ("float", "complex")
                    | ("bytearray" | "memoryview", "bytes")
            );
        is_structural || is_promoted || mro.has_unknown_base() || mro.classes().any(|it| it == base)
    }
}

/// `int` for `Final[int]`, `ClassVar[int]` and `Annotated[int, ...]`.
fn unqualified(term: &Term) -> &Term {
    match term.head() {
        Some(("typing.Final" | "typing.ClassVar" | "typing.Annotated", [inner, ..])) => unqualified(inner),
        _ => term,
    }
}

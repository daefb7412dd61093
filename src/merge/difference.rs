//! Says how a generated declaration differs in meaning from its fresh twin.

use ruff_python_ast::{self as ast, AnyParameterRef, Stmt};
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::FxHashMap;

use super::comments::{silences, type_ignore};
use super::meaning::{Names, Term};
use super::outline::{ItemId, Kind, Outline};
use super::syntax::{elements, kinds, last_word, string_value};
use crate::model::Known;

/// A longer text is named in a message, and left to the diff.
const MAX_QUOTED_BYTES: usize = 60;

/// One thing about a declaration that can change by itself.
struct Facet {
    label: String,
    term: Term,
    /// The text to quote.
    range: Option<TextRange>,
}

#[derive(Clone, Copy)]
pub(super) struct Side<'s> {
    pub outline: &'s Outline<'s>,
    pub names: &'s Names<'s>,
    pub id: ItemId,
}

/// Empty when the two mean the same. Of a class, only the header is compared.
pub(super) fn differences(stub: Side<'_>, source: Side<'_>) -> Vec<String> {
    let (ours, theirs) = (stub.facets(), source.facets());
    let mut unmatched: FxHashMap<&str, &Facet> = ours.iter().map(|facet| (&*facet.label, facet)).collect();
    let mut found = Vec::new();
    for new in &theirs {
        let label = &new.label;
        match unmatched.remove(&**label) {
            None => found.push(format!("{label} is missing from the stub")),
            Some(old) if old.term == new.term => {}
            Some(old) => found.push(match (stub.quote(old), source.quote(new)) {
                (Some(old), Some(new)) if old != new && label.starts_with("parameter") => {
                    format!("parameter `{old}` is `{new}` in the source")
                }
                (Some(old), Some(new)) if old != new => {
                    format!("{label} is `{old}` in the stub, but `{new}` in the source")
                }
                _ => format!("{label} differs from the source"),
            }),
        }
    }
    let gone = ours.iter().filter(|facet| unmatched.contains_key(&*facet.label));
    found.extend(gone.map(|facet| format!("{} is not in the source", facet.label)));
    let labels = |facets: &'_ [Facet]| facets.iter().map(|facet| facet.label.clone()).collect::<Vec<_>>();
    if found.is_empty() && stub.outline[stub.id].kind != Kind::All && labels(&ours) != labels(&theirs) {
        found.push("the order differs from the source".to_owned());
    }
    // A person may silence more than the source does.
    if let Some((_, wanted)) = type_ignore(source.outline, source.id)
        && type_ignore(stub.outline, stub.id).is_none_or(|(_, codes)| !silences(&codes, &wanted))
    {
        found.push("the source's `# type: ignore` is missing from the stub".to_owned());
    }
    found
}

impl<'s> Side<'s> {
    fn quote(self, facet: &Facet) -> Option<&'s str> {
        let text = self.outline.slice(facet.range?);
        (text.len() <= MAX_QUOTED_BYTES && !text.contains('\n')).then_some(text)
    }

    fn annotation(self, expr: &ast::Expr) -> Term {
        self.names.annotation(expr, self.outline.text)
    }

    fn value(self, expr: &ast::Expr) -> Term {
        self.names.value(expr, self.outline.text)
    }

    fn facets(self) -> Vec<Facet> {
        let item = &self.outline[self.id];
        let mut facets = Vec::new();
        let mut add = |label: &str, term, range| facets.push(Facet { label: label.to_owned(), term, range });
        let mut seen: FxHashMap<&str, usize> = FxHashMap::default();
        for decorator in item.decorators() {
            let head = self.names.head(&decorator.expression);
            let repeats = seen.entry(last_word(&decorator.expression)).or_default();
            let name = head.rsplit('.').next().unwrap_or_default();
            let label = if *repeats == 0 { format!("`@{name}`") } else { format!("`@{name}` ({repeats})") };
            *repeats += 1;
            add(&label, self.value(&decorator.expression), Some(decorator.range()));
        }
        let mut type_parameters = None;
        match item.statement {
            Some(Stmt::FunctionDef(function)) => {
                type_parameters = function.type_params.as_deref();
                if function.is_async {
                    add("`async`", Term::Text(String::new()), None);
                }
                for (parameter, kind) in kinds(&function.parameters) {
                    let label = format!("parameter `{}{}`", kind.stars(), parameter.name());
                    let term =
                        Term::Node("", vec![Term::Text(format!("{kind:?}")), self.parameter(parameter)]);
                    add(&label, term, Some(parameter.range()));
                }
                if let Some(returns) = &function.returns {
                    add("the return type", self.annotation(returns), Some(returns.range()));
                }
                let docstring = function.body.first().and_then(|it| string_value(&it.as_expr_stmt()?.value));
                docstring.into_iter().for_each(|text| add("the docstring", Term::prose(text), None));
            }
            Some(Stmt::ClassDef(class)) => {
                type_parameters = class.type_params.as_deref();
                let bases = class.bases().iter().map(|base| self.value(base));
                let keywords = class.keywords().iter().map(|it| {
                    Term::Node(
                        "=",
                        vec![
                            Term::Text(it.arg.as_deref().unwrap_or_default().to_owned()),
                            self.value(&it.value),
                        ],
                    )
                });
                let all = bases.filter(|base| base.known() != Some(Known::Object)).chain(keywords);
                add(
                    "the list of bases",
                    Term::Node("", all.collect()),
                    class.arguments.as_ref().map(|it| it.range()),
                );
            }
            Some(Stmt::Expr(it)) if item.kind == Kind::Docstring => {
                add("the text", Term::prose(string_value(&it.value).unwrap_or_default()), None);
            }
            Some(statement) if item.kind == Kind::All => {
                let listed =
                    item.value().and_then(elements).unwrap_or_default().iter().filter_map(string_value);
                listed.for_each(|name| add(&format!("`{name}`"), Term::Text(String::new()), None));
                let form = (statement.is_aug_assign_stmt(), item.value().and_then(elements).is_some());
                add("the statement", Term::Text(format!("{form:?}")), None);
            }
            Some(statement) => {
                type_parameters = statement.as_type_alias_stmt().and_then(|it| it.type_params.as_deref());
                if statement.is_type_alias_stmt() {
                    add("the `type` keyword", Term::Text(String::new()), None);
                }
                item.annotation()
                    .into_iter()
                    .for_each(|it| add("the type", self.annotation(it), Some(it.range())));
                if let Some(value) = item.value() {
                    let is_type = item.annotation().map_or(statement.is_type_alias_stmt(), |it| {
                        self.outline.known(it) == Some(Known::TypeAlias)
                    });
                    let mut term = if is_type { self.annotation(value) } else { self.value(value) };
                    if let ("__slots__", Term::Node(_, names)) = (item.name, &mut term) {
                        names.sort();
                    }
                    add("the value", term, Some(value.range()));
                }
                if let Some(text) = self.attribute_docstring(statement) {
                    add("the docstring", text, None);
                }
            }
            None => {}
        }
        if let Some(list) = type_parameters {
            add("the list of type parameters", self.type_parameters(list), Some(list.range()));
        }
        facets
    }

    fn parameter(self, parameter: AnyParameterRef<'_>) -> Term {
        let annotation = parameter.annotation().map(|it| self.annotation(it));
        let default = parameter.default().map(|it| Term::Node("=", vec![self.value(it)]));
        Term::Node("", annotation.into_iter().chain(default).collect())
    }

    fn type_parameters(self, list: &ast::TypeParams) -> Term {
        let one = |it: &ast::TypeParam| {
            let (stars, bound) = match it {
                ast::TypeParam::TypeVar(it) => ("", it.bound.as_deref()),
                ast::TypeParam::TypeVarTuple(_) => ("*", None),
                ast::TypeParam::ParamSpec(_) => ("**", None),
            };
            let default = it.default().map(|it| Term::Node("=", vec![self.annotation(it)]));
            let parts =
                [Term::Text(it.name().to_string())].into_iter().chain(bound.map(|it| self.annotation(it)));
            Term::Node(stars, parts.chain(default).collect())
        };
        Term::Node("", list.type_params.iter().map(one).collect())
    }

    fn attribute_docstring(self, statement: &Stmt) -> Option<Term> {
        let after = TextRange::new(statement.end(), self.outline[self.id].range.end().max(statement.end()));
        let tokens = self.outline.tokens;
        let rest = tokens[tokens.partition_point(|token| token.start() < after.start())..].iter();
        let string = rest
            .take_while(|token| token.end() <= after.end())
            .find(|token| token.string_flags().is_some())?;
        Some(Term::prose(&self.outline.slice(string.range()).replace(['"', '\'', '\\'], " ")))
    }
}

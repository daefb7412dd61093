//! Compares the header of a hand-written class with its source: bases, type parameters and what they imply.
//!
//! A stub may well name other bases than the source does, to describe it better. Only one that makes
//! `isinstance`, `except` or a subscript come out wrong is reported.

use ruff_python_ast as ast;
use ruff_text_size::{Ranged, TextRange};

use crate::diagnostics::codes::merge::CHANGED_CLASS;
use crate::infer::ClassKind;
use crate::merge::comments::type_ignore;
use crate::merge::list::{List, Slot, splice};
use crate::merge::merger::{FIX, Merger};
use crate::merge::outline::{ItemId, Outline, Owner};
use crate::merge::syntax::{elements, is_private, last_word};
use crate::merge::view::Found;
use crate::model::{Class, Known, Opening, is_builtin};
use crate::resolve::Symbol;

/// Each with its default.
const OPTIONS: [(&str, bool); 4] = [("frozen", false), ("kw_only", false), ("order", false), ("total", true)];

/// The arguments of a class's `@dataclass`, or of a typed dict's header. `None` for other classes.
fn options<'a>(outline: &Outline<'a>, id: ItemId) -> Option<Option<&'a ast::Arguments>> {
    let class = outline[id].class()?;
    let mut decorators = class.decorator_list.iter().map(|it| &it.expression);
    match decorators.find(|it| outline.known(it) == Some(Known::Dataclass)) {
        Some(decorator) => Some(decorator.as_call_expr().map(|it| &it.arguments)),
        None => {
            // Its keys may say for themselves whether they are required.
            let mut types =
                class.body.iter().filter_map(|it| outline.known(&it.as_ann_assign_stmt()?.annotation));
            let is_marked = types.any(|it| matches!(it, Known::Required | Known::NotRequired));
            let is_typed_dict = class.bases().iter().any(|it| outline.known(it) == Some(Known::TypedDict));
            (is_typed_dict && !is_marked).then_some(class.arguments.as_deref())
        }
    }
}

impl<'p> Merger<'_, 'p> {
    pub(super) fn compare_header(
        &mut self,
        symbol: &str,
        id: ItemId,
        twin: Option<ItemId>,
        source: Symbol<'p>,
    ) {
        let item = &self.old[id];
        let (Some(class), Some(model)) = (item.class(), source.class()) else { return };
        if is_private(item.name) || source.namesakes().nth(1).is_some() {
            return;
        }
        twin.into_iter().for_each(|twin| self.follow_abstractness(symbol, id, twin, source));
        if item.owner == Owner::Kept && !self.old.is_generated(item.block) && !self.old.has_markers() {
            return;
        }
        let differences = [
            self.lacking_base(symbol, class, source, model),
            self.surplus_base(class, source),
            self.other_type_parameters(class, source, model),
            self.other_constructor(id, source),
            twin.and_then(|twin| self.other_options(id, twin)),
        ];
        let differences: Vec<_> = differences.into_iter().flatten().collect();
        if !differences.is_empty() {
            let remedy = "correct the header, or add `# stubgen: keep` to it if the two are meant to differ";
            let remedy = if self.old.has_markers() { "correct the header" } else { remedy };
            let detail = format!(": {}", differences.join("; "));
            self.diagnostics.push(self.finding(&CHANGED_CLASS, item.place(), symbol, &detail, remedy));
        }
    }

    fn lacking_base(
        &self,
        symbol: &str,
        class: &ast::StmtClassDef,
        source: Symbol<'p>,
        model: &'p Class,
    ) -> Option<String> {
        let bases = model.bases.iter().filter_map(|it| self.evidence.infer.base_class(source.site(), it));
        let mut unnamed = bases
            .filter(|base| {
                !is_private(base.name())
                    && !matches!(
                        base.known(),
                        Some(
                            Known::Object | Known::Abc | Known::Generic | Known::Protocol | Known::NamedTuple
                        )
                    )
                    && !self.evidence.is_structural(*base)
                    && class.bases().iter().all(|it| last_word(it) != base.name().as_str())
            })
            .peekable();
        unnamed.peek()?;
        let ancestry = self.view.ancestry(self.view.class(self.module_name(), symbol)?);
        let lacking =
            unnamed.find(|base| ancestry.classes.iter().all(|it| it.declaration.name != *base.name()))?;
        // What another package has cannot derive from a class of this one, but `Any` may stand for anything.
        let is_open =
            class.bases().iter().any(|it| matches!(self.old.known(it), Some(Known::Any | Known::Incomplete)));
        (!ancestry.has_unknown_base || (lacking.module.is_in_project() && !is_open))
            .then(|| format!("it derives from `{}` in the source", lacking.name()))
    }

    fn surplus_base(&self, class: &ast::StmtClassDef, source: Symbol<'p>) -> Option<String> {
        let mro = self.evidence.infer.mro(source);
        // One that exists only to be subscripted in annotations stands for another class altogether.
        let is_placeholder = self.evidence.infer.opening(source.inside()) == Some(Opening::Placeholder)
            && source.class().is_some_and(|it| it.bases.iter().any(|it| !it.arguments().is_empty()));
        let bases =
            class.bases().iter().filter_map(|it| self.evidence.nominal_class(&self.names.old.head(it)));
        let surplus = bases.filter(|_| !mro.has_unknown_base() && !is_placeholder).find(|base| {
            // An abstract class may be registered, or recognised by its methods.
            !is_private(base.name())
                && mro.classes().all(|it| it.name() != base.name())
                && !self.evidence.is_structural(*base)
                && !matches!(base.module.name.as_str(), "typing" | "abc" | "numbers")
        })?;
        Some(format!("it does not derive from `{}` in the source", surplus.name()))
    }

    fn other_type_parameters(
        &self,
        class: &ast::StmtClassDef,
        source: Symbol<'p>,
        model: &Class,
    ) -> Option<String> {
        let lists_them = |it| matches!(it, Some(Known::Generic | Known::Protocol));
        let listing =
            model.bases.iter().find(|it| lists_them(self.evidence.infer.known(source.site(), it.head())));
        let theirs = model.type_parameters.len().max(listing.map_or(0, |it| it.arguments().len()));
        let mut subscripts = class.bases().iter().filter_map(ast::Expr::as_subscript_expr);
        let ours =
            match (&class.type_params, subscripts.clone().find(|it| lists_them(self.old.known(&it.value)))) {
                (Some(list), _) => list.len(),
                (None, Some(listing)) => elements(&listing.slice).map_or(1, <[_]>::len),
                // The type variables in its bases are its parameters.
                (None, None) if subscripts.any(|it| self.may_have_type_variable(it)) => return None,
                (None, None) => 0,
            };
        // A stub often makes a plain class generic.
        (ours != theirs && theirs > 0).then(|| {
            format!(
                "it has {theirs} type parameter{} in the source, but {ours} in the stub",
                if theirs == 1 { "" } else { "s" }
            )
        })
    }

    fn may_have_type_variable(&self, base: &ast::ExprSubscript) -> bool {
        self.old.references[self.old.references_in(base.slice.range())].iter().any(|it| {
            match self.view.import(self.module_name(), it.name()) {
                Found::Declaration(seen) => seen
                    .declaration
                    .as_variable()
                    .is_some_and(|it| it.value.as_ref().is_some_and(|it| it.as_call().is_some())),
                Found::Missing => !is_builtin(it.name()),
                Found::Module(_) | Found::Unknown => true,
            }
        })
    }

    /// Whether just one of the two makes a constructor of its fields.
    fn other_constructor(&self, id: ItemId, source: Symbol<'p>) -> Option<String> {
        let (item, kind) = (&self.old[id], self.evidence.infer.class_kind(source));
        let body = *item.arms.first()?;
        let members: Vec<_> = self.old.scope(body).into_iter().map(|id| &self.old[id]).collect();
        if members.iter().any(|it| matches!(it.name, "__init__" | "__new__"))
            || source.inside().scope().contains("__init__") && kind != ClassKind::Plain
        {
            return None;
        }
        let has_fields = source
            .inside()
            .scope()
            .declarations()
            .iter()
            .any(|it| it.as_variable().is_some_and(|it| it.annotation.is_some()));
        match kind {
            ClassKind::Plain if self.old.is_decorated(id, Known::Dataclass) => {
                Some("it is no dataclass in the source".to_owned())
            }
            ClassKind::Dataclass | ClassKind::Attrs | ClassKind::NamedTuple
                if has_fields && !self.is_marked_as_record(id, source) =>
            {
                Some("its fields are the parameters of its constructor in the source".to_owned())
            }
            _ => None,
        }
    }

    /// The first option of a dataclass or typed dict that checkers heed, and that the two headers set differently.
    fn other_options(&self, id: ItemId, twin: ItemId) -> Option<String> {
        let (ours, theirs) = (options(self.old, id)?, options(self.new, twin)?);
        let mut values = OPTIONS.into_iter().map(|(name, default)| {
            let value =
                |arguments: Option<&ast::Arguments>| match arguments.and_then(|it| it.find_keyword(name)) {
                    Some(keyword) => keyword.value.as_boolean_literal_expr().map(|it| it.value),
                    None => Some(default),
                };
            (name, value(ours), value(theirs))
        });
        let (name, _, value) =
            values.find(|(_, ours, theirs)| ours.is_some() && *theirs == ours.map(|it| !it))?;
        Some(format!("it has `{name}={}` in the source", if value? { "True" } else { "False" }))
    }

    /// In a stub, mypy wants a class that leaves an abstract method to its subclasses to say so.
    fn follow_abstractness(&mut self, symbol: &str, id: ItemId, twin: ItemId, source: Symbol<'p>) {
        let (old, infer) = (self.old, &self.evidence.infer);
        let metaclass =
            |class: &'_ ast::StmtClassDef| Some(class.arguments.as_ref()?.find_keyword("metaclass")?.range());
        let (Some(class), Some(keyword)) = (old[id].class(), self.new[twin].class().and_then(metaclass))
        else {
            return;
        };
        let (Some(arguments), Some(&body)) = (&class.arguments, old[id].arms.first()) else { return };
        let members = old.scope(body);
        if metaclass(class).is_some()
            || type_ignore(old, id).is_some()
            || class.bases().iter().any(|it| matches!(old.known(it), Some(Known::Abc | Known::Protocol)))
            || members.iter().any(|&id| old.is_decorated(id, Known::AbstractMethod))
            || !infer.is_implicitly_abstract(source)
        {
            return;
        }
        let Some(ancestry) = self.view.class(self.module_name(), symbol).map(|it| self.view.ancestry(it))
        else {
            return;
        };
        let mro = infer.mro(source);
        let bases = mro
            .classes()
            .skip(1)
            .filter(|base| ancestry.classes.iter().any(|it| it.declaration.name == *base.name()));
        let mut inherited =
            bases.flat_map(|base| base.inside().scope().declarations()).map(|it| it.name.as_str());
        let Some(name) = inherited.find(|name| {
            infer.member(source, name).found().is_some_and(|it| infer.role(it).is_abstract)
                && members.iter().all(|&id| old[id].name != *name)
                && self.is_abstract_in_stubs(&ancestry, name)
        }) else {
            return;
        };
        self.stale(old[id].place(), symbol, &format!(" is abstract, as it does not implement `{name}`"), FIX);
        let list = List::bracketed(old, arguments.range());
        let mut slots: Vec<_> = (0..list.entries.len()).map(|index| list.slot(index)).collect();
        slots.push(Slot { old: None, text: self.copy(keyword) });
        let header: TextRange = old[body].header;
        let text = splice(old.text, header, vec![(list.range, list.write(&slots))]);
        self.edits.replace_header(body, text, old.slice(old[body].header_comment).to_owned());
    }
}

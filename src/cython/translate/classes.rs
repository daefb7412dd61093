//! Translates classes, and gives an extension type the bases and fields that Python sees.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::methods::Constructor;
use super::nones::Nones;
use super::{ClassNotes, FixedAttributes, Translator, UNKNOWN, split_docstring};
use crate::cython::declarators::{CType, Variable};
use crate::cython::fault::Fault;
use crate::cython::names::Found;
use crate::cython::outline::{Class, Form, Item, Visibility, has_directive};
use crate::cython::symbols::{Layout, Symbol, annotated_field};
use crate::cython::tokens::Tokens;
use crate::cython::tree::{Role, Statement};
use crate::cython::types::{Converted, Direction};
use crate::limits::CYTHON_ANCESTORS;
use crate::model::Known;

/// The class whose members are being written.
pub(super) struct Owner<'a> {
    /// `None` for a Python class.
    pub layout: Option<&'a Layout>,
    nones: Nones<'a>,
    pub constructor: Constructor,
    is_dataclass: bool,
    pub notes: ClassNotes,
}

impl Translator<'_> {
    pub(super) fn class(&mut self, statement: &Statement, class: &Class<'_>) -> Result<(), Fault> {
        let name = class.name.text(0);
        let layout = match self.source.names.own.symbols.get(name).map(|it| &**it) {
            Some(Symbol::Class(layout)) if class.is_extension || class.name.file.is_python => Some(layout),
            _ => None,
        };
        let declared = layout.and_then(|_| self.source.declared_classes.get(name).copied());
        // Cython itself knows this decorator by its spelling.
        let is_dataclass = class.decorators.iter().any(|it| {
            let path = it.statement.tokens().from(1);
            path.is(path.dotted_length().saturating_sub(1), "dataclass")
        });
        let mut owner = Owner {
            nones: if layout.is_some() { Nones::in_body(&statement.body) } else { Nones::default() },
            constructor: Constructor::of(class),
            notes: ClassNotes::default(),
            layout,
            is_dataclass,
        };
        if let Some(layout) = layout {
            let (ancestors, root) = self.ancestors(layout);
            let is_final =
                [class].into_iter().chain(declared).any(|it| has_directive(&it.decorators, "final"));
            if is_final && !has_directive(&class.decorators, "final") {
                self.line(class.name, "");
                self.annotate("@", Some(Known::FinalDecorator.expr()));
            } else if !is_final && is_disjoint(layout, &ancestors, root.is_none()) {
                self.line(class.name, "");
                self.annotate("@", Some(Known::DisjointBase.expr()));
            }
            let fields = ancestors.iter().chain([layout]).flat_map(|it| it.fields.keys().cloned());
            let fields: FxHashSet<_> = fields.collect();
            let is_exception = root.is_some_and(|it| ruff_python_stdlib::builtins::is_exception(&it, 14));
            owner.notes.fixed_attributes = Some(match is_exception || fields.contains("__dict__") {
                true => FixedAttributes::Fields(fields),
                false => FixedAttributes::All,
            });
        }
        self.decorators(&class.decorators);
        self.line(statement.tokens(), "class ");
        self.copy(class.name);
        match declared.filter(|_| class.arguments.is_empty()) {
            _ if layout.is_none() => self.expression(class.arguments),
            source => self.extension_bases(source.map_or(class.arguments, |it| it.arguments)),
        }
        self.block(statement, |this| {
            let (docstring, members) = split_docstring(&class.members);
            docstring.into_iter().for_each(|it| this.statement(it));
            this.members(declared.map_or(&[], |it| &it.members), &mut owner)?;
            this.members(members, &mut owner)
        })?;
        // Only an extension type has notes to speak of, and none stands in another class.
        if layout.is_some() || owner.notes.is_open {
            self.done.classes.insert(name.to_owned(), owner.notes);
        }
        Ok(())
    }

    /// The extension types that it derives from, and the name of the first base that is not read.
    fn ancestors(&self, layout: &Layout) -> (Vec<Layout>, Option<String>) {
        let names = self.source.names;
        let (mut ancestors, mut table, mut base) = (Vec::new(), Arc::clone(&names.own), layout.base.clone());
        names.refuel();
        while ancestors.len() < CYTHON_ANCESTORS
            && let Some(Found::Declared(owner, _, symbol)) =
                base.as_ref().and_then(|it| names.find_in(&table, it))
            && let Symbol::Class(layout) = &*symbol
        {
            (table, base) = (owner, layout.base.clone());
            ancestors.push(layout.clone());
        }
        (ancestors, base)
    }

    fn extension_bases(&mut self, arguments: Tokens<'_>) {
        self.write("(");
        for base in arguments.inside(0).split(",") {
            let is_c_name =
                base.dotted_length() == base.len() && self.source.names.find(&base.joined()).is_some();
            match is_c_name.then(|| self.convert(&CType::named(&base.joined()), Direction::Got)) {
                Some(Converted::Instance(class) | Converted::Unread(class)) => self.annotate("", Some(class)),
                _ => self.expression(base),
            }
            self.write(",");
        }
        self.write(")");
    }

    fn members(&mut self, items: &[Item<'_>], owner: &mut Owner<'_>) -> Result<(), Fault> {
        for item @ Item { statement, form } in items {
            match form {
                Form::Python if statement.role == Role::MissingInclude => owner.notes.is_open = true,
                Form::Python => {
                    let field = annotated_field(item).filter(|_| !owner.is_dataclass);
                    let is_private = |name: &&str| {
                        owner.layout.and_then(|it| it.fields.get(*name)) == Some(&Visibility::Private)
                    };
                    owner.notes.hidden.extend(field.filter(is_private).map(str::to_owned));
                    self.statement(statement);
                }
                Form::Compound(inner) => {
                    self.compound_header(statement);
                    self.block(statement, |this| this.members(inner, owner))?;
                }
                Form::Function(function) if statement.role == Role::Compound => {
                    self.method(statement, function, owner)?
                }
                Form::Class(class) => self.class(statement, class)?,
                Form::Property(accessors) => self.property(statement.tokens().one(1), accessors)?,
                Form::Variables(visibility, fields) => {
                    fields.iter().for_each(|it| self.field(it, *visibility, owner))
                }
                Form::Function(_) | Form::Enum { .. } | Form::Type(..) | Form::Cimports(_) => {}
            }
        }
        Ok(())
    }

    fn field(&mut self, field: &Variable<'_>, visibility: Visibility, owner: &mut Owner<'_>) {
        let name = field.name.text(0);
        let may_be_none = owner.nones.attributes.contains(name);
        let ty = self.stored_type(&field.ty, may_be_none);
        if visibility == Visibility::Readonly && !owner.is_dataclass {
            self.line(field.name, "");
            self.annotate("@", Some(Known::Property.expr()));
            self.line(field.name, "def ");
            self.copy(field.name);
            self.write("(self)");
            self.annotate(" -> ", ty.filter(|it| !it.is(Known::Incomplete)));
            return self.write(&format!(": return {UNKNOWN}()"));
        }
        if visibility == Visibility::Private && !owner.is_dataclass {
            owner.notes.hidden.push(name.to_owned());
        }
        if ty.is_none() && !owner.is_dataclass {
            return owner.notes.inferred_fields.push((name.to_owned(), may_be_none));
        }
        self.line(field.name, "");
        self.copy(field.name);
        self.annotate(": ", Some(ty.unwrap_or_else(|| Known::Incomplete.expr())));
    }
}

/// Whether its instances are larger than its base's, by a field or by the pointer to its C methods.
fn is_disjoint(layout: &Layout, ancestors: &[Layout], are_all_read: bool) -> bool {
    !layout.fields.is_empty()
        || (!layout.methods.is_empty() && are_all_read && ancestors.iter().all(|it| it.methods.is_empty()))
}

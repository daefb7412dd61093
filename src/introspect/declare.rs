//! Turns the probe's description into declarations, and a compiled module's into a whole model.

use std::collections::{BTreeMap, BTreeSet};

use ruff_python_stdlib::identifiers::is_identifier;
use ruff_text_size::TextRange;

use super::callable::{Owner, docstring};
use super::doc_lines;
use super::report::{self, Contents, Member, Object, Place};
use super::rst::Manual;
use super::types::{self, Types};
use crate::model::{
    AllEdit, AllOperation, Class, Declaration, Docstring, Expr, Guard, Import, Keyword, Kind, Known, Module,
    ModuleName, Name, Variable,
};

/// Methods that say nothing that `object` does not, or that serve a binding tool alone.
const NOISE: [&str; 10] = [
    "__repr__",
    "__str__",
    "__getattribute__",
    "__setattr__",
    "__delattr__",
    "__del__",
    "__reduce_cython__",
    "__setstate_cython__",
    "_pybind11_conduit_v1_",
    "__subclasshook__",
];

pub(super) struct Declarer<'a> {
    pub types: Types<'a>,
    pub manual: &'a Manual,
    is_compiled: bool,
    pub prefers_relative_imports: bool,
    /// The classes that enclose what is being declared.
    path: Vec<String>,
    /// Metaclasses that cannot be imported, such as pybind11's, by the names that the stub gives them.
    hidden_metaclasses: BTreeSet<String>,
    /// Each text that was no type, with the first symbol that has it.
    pub unknown_types: BTreeMap<String, String>,
}

impl<'a> Declarer<'a> {
    pub(super) fn new(types: Types<'a>, manual: &'a Manual, is_compiled: bool) -> Self {
        let (path, hidden_metaclasses, unknown_types) = Default::default();
        Self {
            types,
            manual,
            is_compiled,
            prefers_relative_imports: false,
            path,
            hidden_metaclasses,
            unknown_types,
        }
    }

    pub(super) fn compiled_module(&mut self, contents: &Contents, is_package: bool) -> Module {
        let declarations = self.members(&contents.members, None);
        let metaclasses = self.hidden_metaclasses.iter().map(|name| {
            let decorators = vec![Known::TypeCheckOnly.expr()];
            let class = Class { decorators, bases: vec![Known::Type.expr()], ..Class::default() };
            Declaration::new(Name::new(name), Kind::Class(Box::new(class)))
        });
        let mut module = Module::empty(self.types.module.clone(), is_package, false);
        module.scope = metaclasses.chain(declarations).collect();
        module.is_extension = true;
        module.docstring = docstring(contents.doc.as_deref());
        if let Some(all) = &contents.all {
            let declared = all.iter().filter(|name| module.scope.contains(name));
            module.all = vec![all_edit(AllOperation::Assign, declared)];
        }
        module
    }

    fn members(&mut self, members: &[Member], owner: Owner<'_>) -> Vec<Declaration> {
        let mut members: Vec<_> =
            members.iter().filter(|it| is_worth_declaring(it, owner.is_some())).collect();
        // Each class follows its bases.
        members.sort_by_key(|member| match &member.object {
            Object::EnumMember { .. } => (0, None),
            Object::Class(class) => (2, Some(&class.lineage)),
            Object::Value { .. } | Object::Module { .. } => (1, None),
            Object::Property(property) if property.is_static => (1, None),
            Object::Alias(_) | Object::Submodule { .. } => (3, None),
            Object::Function(_) if matches!(&*member.name, "__new__" | "__init__") => (4, None),
            Object::Property(_) => (5, None),
            Object::Function(_) => (6 + u8::from(is_dunder(&member.name)), None),
        });
        let declared = members.into_iter().flat_map(|member| self.member(member, owner));
        let mut declarations: Vec<_> = declared.collect();
        // A writable property has become a variable, and joins the others.
        declarations.sort_by_key(|it| {
            it.as_variable().is_none_or(|it| it.value.as_ref().is_some_and(Expr::is_dotted_name))
        });
        declarations
    }

    pub(super) fn member(&mut self, member: &Member, owner: Owner<'_>) -> Vec<Declaration> {
        let name = member.name.as_str();
        let declared = |kind| Declaration::new(Name::new(name), kind);
        let valued = |value| declared(Kind::Variable(Box::new(Variable { value, ..Variable::default() })));
        vec![match &member.object {
            Object::Function(callable) => return self.function(name, callable, owner),
            Object::Property(property) => return self.property(name, property),
            Object::Class(class) => declared(Kind::Class(Box::new(self.class(name, class)))),
            Object::Alias(place) if owner.is_none() && place.path == [name] => declared(self.import(place)),
            Object::Alias(place) => valued(place.to_expr()),
            Object::Submodule { module } => declared(self.submodule(&ModuleName::new(module))),
            Object::Module { .. } => {
                self.variable(name, Some(Known::ModuleType.expr()), owner.is_some(), None)
            }
            Object::EnumMember { value } => {
                valued(value.as_deref().and_then(types::literal).or(Some(Expr::Ellipsis)))
            }
            Object::Value { r#type } => self.variable(name, self.types.read(r#type), owner.is_some(), None),
        }]
    }

    fn import(&self, place: &Place) -> Kind {
        let module = ModuleName::new(&place.module);
        let is_in_package = module.root() == self.types.module.root();
        Kind::Import(Box::new(Import {
            // What a Cython module imports for its own use is in its namespace too.
            is_reexport: !self.is_compiled || is_in_package,
            module: Some(module),
            name: place.path.first().map(Name::new),
            is_relative: is_in_package && self.prefers_relative_imports,
            is_type_checking_only: false,
            fallback: None,
        }))
    }

    fn submodule(&self, module: &ModuleName) -> Kind {
        let parent = module.parent();
        Kind::Import(Box::new(Import {
            is_relative: parent.as_ref() == Some(self.types.module),
            name: parent.is_some().then(|| Name::new(module.last())),
            module: Some(parent.unwrap_or_else(|| module.clone())),
            is_reexport: true,
            is_type_checking_only: false,
            fallback: None,
        }))
    }

    pub(super) fn variable(
        &self,
        name: &str,
        annotation: Option<Expr>,
        is_class_variable: bool,
        docstring: Option<Docstring>,
    ) -> Declaration {
        let annotation = annotation.unwrap_or_else(Expr::incomplete);
        let annotation =
            Some(if is_class_variable { Expr::typing("ClassVar").of(vec![annotation]) } else { annotation });
        let variable = Variable { annotation, docstring, ..Variable::default() };
        Declaration::new(Name::new(name), Kind::Variable(Box::new(variable)))
    }

    fn class(&mut self, name: &str, class: &report::Class) -> Class {
        self.path.push(name.to_owned());
        let scope = self.members(&class.members, Some((name, class))).into_iter().collect();
        self.path.pop();

        let decorator = match class {
            _ if class.is_enum => None,
            _ if class.is_final => Some(Known::FinalDecorator.expr()),
            _ if class.is_disjoint && self.is_compiled => {
                Some(Expr::reference("typing_extensions", "disjoint_base"))
            }
            _ => None,
        };
        let metaclass = class.metaclass.as_ref().and_then(|metaclass| self.metaclass(metaclass));
        let bases = class.bases.iter().filter_map(|base| self.types.read(base));
        let doc = class.doc.as_deref().map(|doc| doc_lines::read(doc, name).prose);
        Class {
            decorators: Vec::from_iter(decorator),
            // These two are no bases without their arguments.
            bases: bases.filter(|it| !matches!(it.known(), Some(Known::Generic | Known::Protocol))).collect(),
            keywords: Vec::from_iter(
                metaclass.map(|value| Keyword { name: Some(Name::new("metaclass")), value }),
            ),
            docstring: docstring(doc.as_deref()),
            scope,
            ..Class::default()
        }
    }

    /// Even a metaclass with no name matters: it conflicts with `ABCMeta` in a subclass.
    fn metaclass(&mut self, metaclass: &report::Metaclass) -> Option<Expr> {
        self.types.read(&metaclass.r#type).or_else(|| {
            // nanobind numbers its metaclasses.
            let stem = metaclass.name.trim_matches(|it: char| it == '_' || it.is_ascii_digit());
            let name = Some(format!("_{stem}")).filter(|name| self.is_compiled && is_identifier(name))?;
            let reference = Expr::reference(self.types.module.as_str(), &name);
            self.hidden_metaclasses.insert(name);
            Some(reference)
        })
    }

    /// `dict[str, C]`, for the class that is being declared.
    pub(super) fn members_by_name(&self) -> Option<Expr> {
        Some(Expr::builtin("dict").of(vec![Expr::builtin("str"), self.enclosing_class()?]))
    }

    pub(super) fn enclosing_class(&self) -> Option<Expr> {
        Place { module: self.types.module.to_string(), path: self.path.clone(), is_generic: false }.to_expr()
    }

    /// The type of a parameter or a return. Text that is none is noted.
    pub(super) fn slot(&mut self, function: &str, text: Option<&str>) -> Option<Expr> {
        let text = text?;
        let found = self.types.read(text);
        if found.is_none() && self.is_compiled && !text.contains('?') {
            let symbol = || self.path.iter().flat_map(|class| [class, "."]).chain([function]).collect();
            self.unknown_types.entry(text.to_owned()).or_insert_with(symbol);
        }
        found
    }
}

pub(super) fn all_edit<'a>(operation: AllOperation, names: impl Iterator<Item = &'a String>) -> AllEdit {
    let names = Expr::List(names.map(|name| Expr::Str(Name::new(name))).collect());
    AllEdit { operation, names, guard: Guard::default(), range: TextRange::default() }
}

pub(super) fn is_dunder(name: &str) -> bool {
    name.starts_with("__") && name.ends_with("__")
}

/// Leaves out what the interpreter and the binding tools put in every namespace.
pub(super) fn is_worth_declaring(member: &Member, is_in_class: bool) -> bool {
    let name = member.name.as_str();
    if !is_identifier(name) || NOISE.contains(&name) || (name.starts_with("__") && !is_dunder(name)) {
        return false;
    }
    match &member.object {
        Object::Module { is_importable } => !is_importable,
        _ if !is_dunder(name) => true,
        Object::Function(_) => true,
        Object::Property(_) => !matches!(name, "__dict__" | "__weakref__" | "__doc__" | "__class__"),
        // stubtest asks for the capsules that pybind11 and nanobind put in their enums.
        Object::Value { r#type } if is_in_class => {
            name == "__array_priority__" || (r#type == "types.CapsuleType" && name != "__pyx_vtable__")
        }
        Object::Value { r#type } => {
            !matches!(name, "__name__" | "__doc__" | "__package__" | "__file__" | "__cached__")
                && ["builtins.str", "builtins.int", "builtins.tuple"].iter().any(|it| r#type.starts_with(it))
        }
        _ => false,
    }
}

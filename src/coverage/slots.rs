//! The places in a stub where a public name can have a type.

use crate::model::{Declaration, Expr, Kind, Known, Module, Name, Scope, is_dunder};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Parameter(Name),
    Return,
    Variable,
}

pub(super) struct Slot<'a> {
    /// The declaration's name, after those of the classes around it.
    pub path: Vec<&'a str>,
    pub part: Part,
    /// `None` for a blank.
    pub annotation: Option<&'a Expr>,
    pub offset: usize,
}

impl<'a> Slot<'a> {
    /// What it says, if anything.
    pub(super) fn into_claim(self) -> Option<(Vec<&'a str>, Part, &'a Expr)> {
        Some((self.path, self.part, self.annotation?))
    }
}

pub(super) fn slots(stub: &Module) -> Vec<Slot<'_>> {
    let mut finder = Finder { stub, path: Vec::new(), slots: Vec::new() };
    finder.scope(&stub.scope);
    finder.slots
}

struct Finder<'a> {
    stub: &'a Module,
    path: Vec<&'a str>,
    slots: Vec<Slot<'a>>,
}

impl<'a> Finder<'a> {
    fn scope(&mut self, scope: &'a Scope) {
        for declaration in scope.declarations() {
            if self.is_public(&declaration.name) {
                self.path.push(&declaration.name);
                self.declaration(declaration);
                self.path.pop();
            }
        }
    }

    fn is_public(&self, name: &Name) -> bool {
        let is_listed = || {
            self.stub
                .all
                .iter()
                .any(|edit| edit.names.any(&mut |it| matches!(it, Expr::Str(it) if it == name)))
        };
        !name.starts_with('_') || is_dunder(name) || (self.path.is_empty() && is_listed())
    }

    fn declaration(&mut self, declaration: &'a Declaration) {
        let offset = declaration.name_range.start().to_usize();
        match &declaration.kind {
            Kind::Class(class) => self.scope(&class.scope),
            Kind::Function(function) => {
                let is_static =
                    |it| matches!(self.known(it), Some(Known::StaticMethod | Known::AbstractStaticMethod));
                let has_receiver = self.path.len() > 1
                    && !function.decorators.iter().any(is_static)
                    && function.parameters.first().is_some_and(|first| first.kind.is_positional());
                for parameter in function.parameters.iter().skip(has_receiver.into()) {
                    let offset = parameter.range.start().to_usize();
                    self.add(Part::Parameter(parameter.name.clone()), parameter.annotation.as_ref(), offset);
                }
                self.add(Part::Return, function.returns.as_ref(), offset);
            }
            // An alias, a type variable or an enum's member has no type to give.
            Kind::Variable(variable) => match &variable.annotation {
                Some(it) if self.known(it) == Some(Known::TypeAlias) => {}
                None if variable.value != Some(Expr::Ellipsis) || self.path.len() > 1 => {}
                annotation => self.add(Part::Variable, annotation.as_ref(), offset),
            },
            Kind::Import(_) | Kind::TypeAlias(_) => {}
        }
    }

    fn add(&mut self, part: Part, annotation: Option<&'a Expr>, offset: usize) {
        let annotation = annotation.filter(|it| !self.is_blank(it));
        self.slots.push(Slot { path: self.path.clone(), part, annotation, offset });
    }

    /// `Incomplete | None` and `ClassVar[Incomplete]` say as little as `Incomplete` does.
    fn is_blank(&self, annotation: &Expr) -> bool {
        annotation.members().iter().any(|member| match self.known(member.head()) {
            Some(Known::Incomplete) => true,
            Some(Known::ClassVar | Known::Final | Known::Optional) => {
                member.arguments().iter().any(|it| self.is_blank(it))
            }
            _ => false,
        })
    }

    /// By the stub's own imports, as it is not among the modules that names resolve in.
    fn known(&self, expr: &Expr) -> Option<Known> {
        let binding = |name: &Name| self.stub.scope.named(name).next_back();
        match expr {
            Expr::Name(name) => match binding(name) {
                Some(declaration) => {
                    let import = declaration.as_import()?;
                    Known::at(import.module.as_ref()?.as_str(), import.name.as_ref()?)
                }
                None => Known::at("builtins", name),
            },
            Expr::Attribute(module, name) => {
                let Expr::Name(module) = &**module else { return None };
                let import = binding(module)?.as_import().filter(|it| it.name.is_none())?;
                Known::at(import.module.as_ref()?.as_str(), name)
            }
            other => other.known(),
        }
    }
}

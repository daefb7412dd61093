//! Writes functions, classes, variables and aliases.

use std::fmt::Display;

use super::Printer;
use crate::model::{Class, Declaration, Docstring, Expr, Function, Kind, Name, Parameter, TypeParameter};

fn optional<'a>(prefix: &'a str, part: Option<&'a impl Display>) -> impl Display + 'a {
    std::fmt::from_fn(move |f| part.map_or(Ok(()), |part| write!(f, "{prefix}{part}")))
}

impl Printer {
    pub(super) fn declarations(&mut self, declarations: &[Declaration]) {
        self.branches(declarations, &|it| &it.guard, &mut |printer, run| {
            for (index, declaration) in run.iter().enumerate() {
                let is_definition = |it: &Declaration| matches!(it.kind, Kind::Function(_) | Kind::Class(_));
                if printer.depth == 0
                    && index > 0
                    && is_definition(&run[index - 1]) != is_definition(declaration)
                {
                    printer.gap();
                }
                printer.declaration(declaration);
            }
        });
    }

    fn declaration(&mut self, declaration: &Declaration) {
        let (name, comment) = (&declaration.name, optional("  ", declaration.type_ignore.as_ref()));
        match &declaration.kind {
            Kind::Function(function) => self.function(declaration, function),
            Kind::Class(class) => self.class(declaration, class),
            Kind::Variable(variable) => {
                self.line(format_args!(
                    "{name}{}{}{comment}",
                    optional(": ", variable.annotation.as_ref()),
                    optional(" = ", variable.value.as_ref())
                ));
                variable.docstring.iter().for_each(|docstring| self.docstring(docstring));
            }
            Kind::TypeAlias(alias) => self.line(format_args!(
                "type {name}{} = {}{comment}",
                TypeParameter::list(&alias.type_parameters),
                alias.value
            )),
            Kind::Import(_) => {}
        }
    }

    fn decorators(&mut self, decorators: &[Expr]) {
        decorators.iter().for_each(|decorator| self.line(format_args!("@{decorator}")));
    }

    /// Writes `start(inside)end`. A `# type: ignore` must stay on the first line if the header is wrapped.
    fn header(
        &mut self,
        comment: Option<&Name>,
        start: impl Display,
        inside: impl Display,
        end: impl Display,
    ) {
        let Some(comment) = comment else {
            return self.line(format_args!("{start}({inside}){end}"));
        };
        let whole = format!("{start}({inside}){end}");
        if self.depth * 4 + whole.chars().count() > self.width && !inside.to_string().is_empty() {
            self.line(format_args!("{start}(  {comment}\n{inside}){end}"));
        } else {
            self.line(format_args!("{whole}  {comment}"));
        }
    }

    fn body(&mut self, docstring: Option<&Docstring>, members: &[Declaration]) {
        self.indented(|printer| {
            docstring.into_iter().for_each(|docstring| printer.docstring(docstring));
            printer.declarations(members);
        });
    }

    fn function(&mut self, declaration: &Declaration, function: &Function) {
        let mut comment = declaration.type_ignore.as_ref();
        for decorator in &function.decorators {
            let comment = comment.take_if(|_| function.is_ignored_at_decorator);
            self.line(format_args!("@{decorator}{}", optional("  ", comment)));
        }
        let keyword = if function.is_async { "async def" } else { "def" };
        let body = if function.docstring.is_some() { "" } else { " ..." };
        self.header(
            comment,
            format_args!("{keyword} {}{}", declaration.name, TypeParameter::list(&function.type_parameters)),
            Parameter::list(&function.parameters),
            format_args!("{}:{body}", optional(" -> ", function.returns.as_ref())),
        );
        self.body(function.docstring.as_ref(), &[]);
    }

    fn class(&mut self, declaration: &Declaration, class: &Class) {
        self.decorators(&class.decorators);
        let members = class.scope.declarations();
        let end = if members.is_empty() && class.docstring.is_none() { ": ..." } else { ":" };
        let start = format!("class {}{}", declaration.name, TypeParameter::list(&class.type_parameters));
        let arguments: Vec<String> = class
            .bases
            .iter()
            .map(Expr::to_string)
            .chain(class.keywords.iter().map(ToString::to_string))
            .collect();
        if arguments.is_empty() {
            self.line(format_args!("{start}{end}{}", optional("  ", declaration.type_ignore.as_ref())));
        } else {
            self.header(declaration.type_ignore.as_ref(), start, arguments.join(", "), end);
        }
        self.body(class.docstring.as_ref(), members);
    }
}

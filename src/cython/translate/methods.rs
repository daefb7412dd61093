//! Gives an extension type the constructor, slots and properties that Python sees.
//!
//! Slots are known by their names, in Cython as in Python.

use super::classes::Owner;
use super::functions::{Place, Setting};
use super::{Translator, UNKNOWN, split_docstring};
use crate::cython::fault::Fault;
use crate::cython::outline::{Class, Form, Function, Item};
use crate::cython::tokens::Tokens;
use crate::cython::tree::Statement;
use crate::model::Known;

const COMPARISONS: [&str; 6] = ["eq", "ne", "lt", "le", "gt", "ge"];
const OPERATORS: [&str; 14] = [
    "add", "and", "divmod", "floordiv", "lshift", "matmul", "mod", "mul", "or", "pow", "rshift", "sub",
    "truediv", "xor",
];
const ACCESSORS: [&str; 11] = [
    "contains",
    "delattr",
    "delete",
    "delitem",
    "get",
    "getattr",
    "getattribute",
    "getitem",
    "set",
    "setattr",
    "setitem",
];

/// The arguments go to both `__cinit__` and `__init__`, so the one that names parameters speaks for them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Constructor {
    /// Its own or an inherited `__init__`.
    Init,
    /// `__cinit__`, in place of an `__init__` that takes anything.
    CinitAsInit,
    /// `__cinit__` alone, which is what `__new__` runs.
    CinitAsNew,
}

impl Constructor {
    pub(super) fn of(class: &Class<'_>) -> Self {
        let method = |name| {
            class.members.iter().rev().find_map(|it| match &it.form {
                Form::Function(function) if function.header.name.is(0, name) => Some(&**function),
                _ => None,
            })
        };
        let names_parameters =
            |it: &Function<'_>| it.header.parameters.iter().skip(1).any(|it| it.is_plain());
        let takes_anything = |it: &Function<'_>| it.header.parameters.len() > 1 && !names_parameters(it);
        match (method("__cinit__"), method("__init__")) {
            (Some(early), Some(late)) if names_parameters(early) && takes_anything(late) => Self::CinitAsInit,
            (Some(early), None) if names_parameters(early) => Self::CinitAsNew,
            (Some(early), None) if takes_anything(early) && class.arguments.inside(0).is_empty() => {
                Self::CinitAsNew
            }
            _ => Self::Init,
        }
    }
}

/// The place of a slot that takes arguments, and so takes them by position alone.
fn slot_place(stem: &str) -> Option<Place> {
    let forms = [Some(stem), stem.strip_prefix(['r', 'i'])];
    match forms.into_iter().flatten().find(|it| OPERATORS.contains(it)) {
        Some("pow") => Some(Place::PowerSlot),
        Some(_) => Some(Place::Slot),
        None => (COMPARISONS.contains(&stem) || ACCESSORS.contains(&stem)).then_some(Place::Slot),
    }
}

impl Translator<'_> {
    pub(super) fn method(
        &mut self,
        statement: &Statement,
        function: &Function<'_>,
        owner: &mut Owner<'_>,
    ) -> Result<(), Fault> {
        let (header, place) = (&function.header, function.header.name);
        let name = place.text(0);
        let is_static = function.decorators.iter().any(|it| it.statement.tokens().is(1, "staticmethod"));
        let declared = owner.layout.and_then(|it| it.methods.get(name)).filter(|_| !function.is_c);
        let is_hidden = !declared.map_or(function.is_visible, |it| it.is_visible);
        let mut setting = Setting {
            place: if is_static { Place::Free } else { Place::Method },
            is_hidden,
            declared,
            ..Setting::default()
        };
        match name {
            _ if owner.layout.is_none() => {}
            "__cinit__" if owner.constructor == Constructor::CinitAsNew => {
                // The hidden copy tells what the fields hold.
                let allocator = Setting { name: Some("__new__"), place: Place::Allocator, ..setting };
                self.function(statement, header, &[], allocator)?;
                setting.is_hidden = true;
            }
            "__cinit__" if owner.constructor == Constructor::CinitAsInit => setting.name = Some("__init__"),
            "__init__" if owner.constructor == Constructor::CinitAsInit => {
                (setting.name, setting.is_hidden) = (Some("__cinit__"), true)
            }
            "__cinit__" | "__dealloc__" => setting.is_hidden = true,
            "__nonzero__" => setting.name = Some("__bool__"),
            "__long__" => setting.name = Some("__int__"),
            "__richcmp__" => {
                COMPARISONS.iter().for_each(|it| self.slot(place, &format!("__{it}__(self, other, /)")));
                return Ok(());
            }
            "__getbuffer__" | "__releasebuffer__" => {
                let [int, view] = [Known::Int, Known::MemoryView].map(|it| self.spell(it.expr()));
                match name {
                    "__getbuffer__" => {
                        self.slot(place, &format!("__buffer__(self, flags: {int}, /) -> {view}"))
                    }
                    _ => self.slot(place, &format!("__release_buffer__(self, buffer: {view}, /) -> None")),
                }
                return Ok(());
            }
            "__getreadbuffer__" | "__getwritebuffer__" | "__getcharbuffer__" | "__getsegcount__" => {
                return Ok(());
            }
            _ if let Some(stem) = name.strip_prefix("__").and_then(|it| it.strip_suffix("__")) => {
                setting.place = slot_place(stem).unwrap_or(setting.place);
                if OPERATORS.contains(&stem) && self.source.directives.has_old_operators {
                    self.slot(place, &format!("__r{stem}__(self, other, /)"));
                }
            }
            _ => {}
        }
        if setting.is_hidden {
            owner.notes.hidden.push(setting.name.unwrap_or(name).to_owned());
        }
        self.function(statement, header, &function.decorators, setting)
    }

    /// A method that Cython makes.
    fn slot(&mut self, place: Tokens<'_>, signature: &str) {
        self.line(place, &format!("def {signature}: return {UNKNOWN}(self)"));
    }

    pub(super) fn property(&mut self, name: Tokens<'_>, accessors: &[Item<'_>]) -> Result<(), Fault> {
        let (docstring, accessors) = split_docstring(accessors);
        for (slot, decorator) in
            [("__get__", None), ("__set__", Some("setter")), ("__del__", Some("deleter"))]
        {
            let found = accessors.iter().find_map(|it| match &it.form {
                Form::Function(function) if function.header.name.is(0, slot) => {
                    Some((it.statement, function))
                }
                _ => None,
            });
            match decorator {
                Some(_) if found.is_none() => continue,
                Some(decorator) => self.line(name, &format!("@{}.{decorator}", name.text(0))),
                None => {
                    self.line(name, "");
                    self.annotate("@", Some(Known::Property.expr()));
                }
            }
            let Some((statement, function)) = found else {
                self.slot(name, &format!("{}(self)", name.text(0)));
                continue;
            };
            let docstring = docstring.filter(|_| decorator.is_none());
            let setting =
                Setting { name: Some(name.text(0)), place: Place::Method, docstring, ..Setting::default() };
            self.function(statement, &function.header, &[], setting)?;
        }
        Ok(())
    }
}

//! Finds the fields of a record, and the options that shape its constructor.

use super::ClassKind;
use crate::infer::{Assigned, Inference};
use crate::model::{Call, Declaration, Expr, Keyword, Known};
use crate::resolve::{Site, Symbol, Target};

pub(crate) struct Field<'p> {
    pub annotation: Option<&'p Expr>,
    pub specifier: Option<Specifier>,
    /// `...` where it is computed.
    pub default: Option<Expr>,
}

/// A call such as `field(default=0, kw_only=True)`, or the one that a helper comes down to.
pub(crate) struct Specifier {
    pub call: Call,
    /// `None` for one that a `dataclass_transform` lists.
    pub known: Option<Known>,
}

impl Specifier {
    pub(crate) fn option(&self, name: &str) -> Option<&Expr> {
        self.call.keyword(name)
    }
}

/// The kind of record that a class decorator makes.
pub(super) fn kind_made_by(decorator: Known) -> Option<ClassKind> {
    Some(match decorator {
        Known::Dataclass => ClassKind::Dataclass,
        Known::PydanticDataclass => ClassKind::Transformed,
        Known::AttrsClass | Known::AttrsDataclass | Known::AttrsDefine | Known::AttrsFrozen => {
            ClassKind::Attrs
        }
        _ => return None,
    })
}

fn is_specifier(known: Known) -> bool {
    matches!(known, Known::DataclassField | Known::AttrsAttribute | Known::AttrsField | Known::PydanticField)
}

impl<'p> Inference<'p> {
    /// The member as a field of its record. `None` if it is no field.
    pub(crate) fn field(&self, member: Symbol<'p>, kind: ClassKind) -> Option<Field<'p>> {
        let variable = member.declaration.as_variable().filter(|_| kind.has_fields())?;
        let (site, annotation) = (member.site(), variable.annotation.as_ref());
        let specifier = variable.value.as_ref().and_then(|it| self.specifier(site, kind, it));
        let is_declared = match (kind, &specifier) {
            (ClassKind::Attrs, Some(_)) => true,
            (ClassKind::Attrs, None) => annotation.is_some() && self.collects_annotations(member.owner()?),
            _ => annotation.is_some(),
        };
        if !is_declared
            || annotation.is_some_and(|it| self.known(site, it.head()) == Some(Known::ClassVar))
            || self.assigned(member) != Assigned::Value
            || (kind == ClassKind::Pydantic && member.name().starts_with('_'))
        {
            return None;
        }
        let default = match &specifier {
            // A property of the field's name is what the class holds, and so is its default.
            _ if member.namesakes().any(|it| it.function().is_some()) => Some(Expr::Ellipsis),
            Some(specifier) => self.specified_default(member, specifier),
            None => variable.value.clone(),
        };
        Some(Field { annotation, specifier, default })
    }

    fn specifier(&self, site: Site<'p>, kind: ClassKind, value: &Expr) -> Option<Specifier> {
        let call = value.as_call()?;
        match self.known(site, &call.callee) {
            Some(known) => is_specifier(known).then(|| Specifier { call: call.clone(), known: Some(known) }),
            None if kind == ClassKind::Transformed && self.is_declared_specifier(site, &call.callee) => {
                Some(Specifier { call: call.clone(), known: None })
            }
            None if self.outside_path(site, &call.callee).is_some()
                || self.definition(site, &call.callee).class().is_some() =>
            {
                None
            }
            None => {
                let (known, keywords) = self.known_result(site, value).filter(|it| is_specifier(it.0))?;
                Some(Specifier {
                    call: Call { callee: known.expr(), args: Vec::new(), keywords },
                    known: Some(known),
                })
            }
        }
    }

    fn specified_default(&self, member: Symbol<'p>, specifier: &Specifier) -> Option<Expr> {
        let site = member.site();
        let is_given = |it: &&Expr| {
            **it != Expr::Ellipsis
                && !matches!(self.known(site, it), Some(Known::Missing | Known::AttrsNothing))
        };
        let positional = specifier.call.args.first().filter(|_| specifier.known.is_some());
        let has_factory = ["default_factory", "factory"]
            .iter()
            .filter_map(|it| specifier.option(it))
            .any(|it| is_given(&it) && *it != Expr::None);
        let has_method = || {
            let mut decorators = site.scope().declarations().iter().flat_map(Declaration::decorators);
            decorators.any(|it| matches!(it, Expr::Attribute(owner, name) if name == "default" && owner.is_name(member.name())))
        };
        let is_attrs = matches!(specifier.known, Some(Known::AttrsAttribute | Known::AttrsField));
        let default = positional.or(specifier.option("default")).filter(is_given).cloned();
        default.or_else(|| (has_factory || (is_attrs && has_method())).then_some(Expr::Ellipsis))
    }

    /// Whether attrs takes a bare annotation in this class for a field.
    pub(crate) fn collects_annotations(&self, class: Symbol<'p>) -> bool {
        let site = class.inside();
        let is_unannotated_field = |it: &Declaration| {
            let value =
                it.as_variable().filter(|it| it.annotation.is_none()).and_then(|it| it.value.as_ref());
            value.is_some_and(|it| self.specifier(site, ClassKind::Attrs, it).is_some())
        };
        let collects = || {
            let mut makers = self.decorations(class).into_iter().filter_map(|it| it.known);
            makers.any(|it| matches!(it, Known::AttrsDefine | Known::AttrsFrozen | Known::AttrsDataclass))
                && !site.scope().declarations().iter().take(MAX_SEARCHED).any(is_unannotated_field)
        };
        self.record_option(class, "auto_attribs").unwrap_or_else(collects)
    }

    /// A flag of a record's decorator or header, or else the default that its `dataclass_transform` gives that.
    pub(crate) fn record_option(&self, class: Symbol<'p>, name: &str) -> Option<bool> {
        let flag = |it: &Expr| if let Expr::Bool(it) = it { Some(*it) } else { None };
        let in_header = || {
            let is_named = |it: &&Keyword| it.name.as_deref() == Some(name);
            flag(&class.class()?.keywords.iter().find(is_named)?.value)
        };
        let by_default = || {
            self.transforms(class)
                .into_iter()
                .find_map(|(_, it)| flag(it.keyword(&format!("{name}_default"))?))
        };
        self.decorations(class)
            .iter()
            .find_map(|it| flag(it.option(name)?))
            .or_else(in_header)
            .or_else(by_default)
    }

    /// Whether a function or class is marked `@dataclass_transform`.
    pub(crate) fn makes_records(&self, maker: Symbol<'p>) -> bool {
        self.marks_of(maker).next().is_some()
    }

    fn marks_of(&self, maker: Symbol<'p>) -> impl Iterator<Item = (Site<'p>, &'p Call)> {
        let calls = maker.namesakes().flat_map(|it| it.declaration.decorators()).filter_map(Expr::as_call);
        let marks =
            calls.filter(move |it| self.known(maker.site(), &it.callee) == Some(Known::DataclassTransform));
        marks.map(move |it| (maker.site(), it))
    }

    /// Each `dataclass_transform(...)` that bears on a class, with where it is written.
    pub(super) fn transforms(&self, class: Symbol<'p>) -> Vec<(Site<'p>, &'p Call)> {
        let decorators = class.declaration.decorators().iter();
        let decorators = decorators.filter_map(|it| self.definition(class.site(), it.callee()).symbol());
        let (mro, metaclass) =
            (self.mro(class), self.metaclass(class).and_then(Target::class).map(|it| self.mro(it)));
        let makers =
            decorators.chain(mro.classes().skip(1)).chain(metaclass.iter().flat_map(|it| it.classes()));
        makers.flat_map(|it| self.marks_of(it)).collect()
    }

    /// Whether a `field_specifiers` list that bears on this class names the callee.
    fn is_declared_specifier(&self, site: Site<'p>, callee: &Expr) -> bool {
        let (Some(class), wanted @ Target::Symbol(_)) = (site.class, self.definition(site, callee)) else {
            return false;
        };
        self.transforms(class).into_iter().any(|(site, mark)| {
            let is_wanted = &mut |it: &Expr| it.is_dotted_name() && self.definition(site, it) == wanted;
            mark.keyword("field_specifiers").is_some_and(|list| list.any(is_wanted))
        })
    }
}

/// How many of a class's members are searched on behalf of each one.
const MAX_SEARCHED: usize = 256;

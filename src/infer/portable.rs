//! Rewrites a module's own spelling of a type so that it means the same anywhere.

use super::{Assigned, Inference};
use crate::limits;
use crate::model::{Expr, Known, ModuleName, Name, Ref, TypeParameter};
use crate::resolve::{Binding, Site, Symbol, Target};
use crate::types::Type;

/// How many private aliases of the standard library are unfolded inside one another.
const MAX_UNFOLDING: u8 = 3;

/// Where an annotation stands, and the type parameters of the function that it belongs to.
#[derive(Clone, Copy)]
struct Reader<'p> {
    site: Site<'p>,
    variables: &'p [TypeParameter],
}

/// Where a name of `typing` lives today.
pub(crate) fn modern_typing_name(name: &str) -> Expr {
    Known::at("typing", name).map_or_else(|| Expr::typing(name), Known::expr)
}

impl<'p> Inference<'p> {
    /// The portable form of an annotation that belongs to `owner`, less `Final`, `ClassVar` and their like.
    pub(crate) fn portable(&self, owner: Symbol<'p>, annotation: &Expr) -> Option<Expr> {
        self.portable_at(owner.site(), annotation, MAX_UNFOLDING).filter(|ty| ty.size() <= limits::TYPE_SIZE)
    }

    /// The type that an annotation of `owner` states, in which its own type parameters count too.
    pub(super) fn declared_type(&self, owner: Symbol<'p>, annotation: &Expr) -> Type {
        let reader = Reader { site: owner.site(), variables: owner.declaration.type_parameters() };
        self.portable_in(reader, annotation, MAX_UNFOLDING)
            .map_or(Type::Unknown, |it| Type::of(&it).bounded())
    }

    pub(super) fn declared_at(&self, site: Site<'p>, annotation: &Expr) -> Type {
        self.portable_at(site, annotation, MAX_UNFOLDING).map_or(Type::Unknown, |it| Type::of(&it).bounded())
    }

    fn portable_at(&self, site: Site<'p>, expr: &Expr, unfolding: u8) -> Option<Expr> {
        self.portable_in(Reader { site, variables: &[] }, expr, unfolding)
    }

    fn portable_in(&self, reader: Reader<'p>, expr: &Expr, unfolding: u8) -> Option<Expr> {
        use Known::{
            Annotated, ClassVar, Concatenate, Final, InitVar, NotRequired, ReadOnly, Required, Unpack,
        };
        let site = reader.site;
        let inner = |expr: &Expr| self.portable_in(reader, expr, unfolding);
        let or_blank = |expr: &Expr| inner(expr).unwrap_or_else(Expr::incomplete);
        let is_unpacked = |it: &Expr| {
            matches!(it, Expr::Starred(_))
                || (!it.arguments().is_empty() && self.known(site, it.head()) == Some(Unpack))
        };
        match expr {
            Expr::None | Expr::Ellipsis => Some(expr.clone()),
            Expr::Name(name) if reader.variables.iter().any(|it| it.name == *name) => Some(expr.clone()),
            Expr::Name(_) | Expr::Attribute(..) | Expr::Ref(_) => self.portable_name(site, expr, unfolding),
            Expr::Union(members) if members.len() <= limits::TYPE_SIZE => {
                members.iter().map(inner).collect::<Option<Vec<_>>>().map(Expr::union)
            }
            Expr::List(items) => Some(Expr::List(items.iter().map(or_blank).collect())),
            Expr::Subscript(head, arguments) if arguments.len() <= limits::TYPE_SIZE => match self
                .known(site, head)
            {
                Some(Known::Optional) => Some(Expr::union([inner(arguments.first()?)?, Expr::None])),
                Some(Known::Union) => inner(&Expr::Union(arguments.clone())),
                Some(Annotated | Final | ClassVar | Required | NotRequired | ReadOnly | InitVar) => {
                    inner(arguments.first()?)
                }
                Some(Known::Literal) => {
                    let values = arguments.iter().map(|it| self.portable_constant(site, it));
                    Some(Known::Literal.expr().of(values.collect::<Option<_>>()?))
                }
                Some(Unpack | Concatenate) => None,
                _ if arguments.iter().any(is_unpacked) => {
                    self.portable_name(site, head, 0).map(|head| self.with_blank_arguments(head))
                }
                _ => {
                    let head =
                        self.portable_name(site, head, 0).filter(|head| !matches!(head, Expr::Name(_)))?;
                    let mut arguments: Vec<_> = arguments.iter().map(or_blank).collect();
                    if head.is(Known::Callable)
                        && let Some(inputs) = arguments.first_mut().filter(|it| !matches!(it, Expr::List(_)))
                    {
                        *inputs = Expr::Ellipsis;
                    }
                    Some(head.of(arguments))
                }
            },
            _ => None,
        }
    }

    /// A literal or an enum member.
    pub(crate) fn portable_constant(&self, site: Site<'p>, value: &Expr) -> Option<Expr> {
        match value {
            Expr::None | Expr::Bool(_) | Expr::Number(..) | Expr::Str(_) | Expr::Bytes(_) => {
                Some(value.clone())
            }
            Expr::Unary('-' | '+', inner) if matches!(**inner, Expr::Number(..)) => Some(value.clone()),
            Expr::Attribute(..) => self.reference_to(
                self.target(site, value).symbol().filter(|member| self.is_enum_member(*member))?,
            ),
            _ => None,
        }
    }

    fn portable_name(&self, site: Site<'p>, name: &Expr, unfolding: u8) -> Option<Expr> {
        if let Expr::Ref(_) = name {
            return Some(name.clone());
        }
        if let Expr::Name(own) = name
            && site
                .class
                .and_then(Symbol::class)
                .is_some_and(|class| class.type_parameters.iter().any(|it| it.name == *own))
        {
            return Some(name.clone());
        }
        // Every name of these modules is respelled, whether or not it is `Known`, and none of them is loaded.
        let path = self.outside_path(site, name);
        match path.as_deref() {
            Some(["builtins", name]) if !name.starts_with('_') => return Some(Expr::builtin(name)),
            Some(["typing", "AnyStr"]) => return Some(Expr::name("AnyStr")),
            Some(["typing", "LiteralString"]) => return Some(Expr::builtin("str")),
            Some(["typing", "Final" | "ClassVar" | "TypeAlias"] | ["ty_extensions", ..]) => return None,
            Some(["typing", name]) if !name.starts_with('_') => return Some(modern_typing_name(name)),
            Some(["collections", "abc", "Set"]) => return Some(Expr::typing("AbstractSet")),
            Some(["collections", "abc", name]) => return Some(Expr::abc(name)),
            _ => {}
        }
        match self.target(site, name) {
            Target::Symbol(symbol) if symbol.class().is_some() => self.reference_to(symbol),
            Target::Symbol(symbol) => match self.assigned(symbol) {
                Assigned::TypeVariable => Some(Expr::name(name.last_name()?)),
                Assigned::Value => None,
                _ if symbol.module.is_in_project() || !symbol.name().starts_with('_') => {
                    self.reference_to(symbol)
                }
                // The private names of one typeshed release may be gone in the next.
                _ => self.portable_at(symbol.site(), &self.alias_value(symbol)?, unfolding.checked_sub(1)?),
            },
            Target::Opaque if site.module.is_in_project() => self.written_reference(site, name),
            _ => None,
        }
    }

    /// A name that comes from a package that is not read, spelled as its import spells it.
    pub(super) fn written_reference(&self, site: Site<'p>, name: &Expr) -> Option<Expr> {
        let path = self.outside_path(site, name)?;
        let (last, module) = path.split_last()?;
        let root = *module.first()?;
        // In `from a import B`, `B.C` is a member of a class rather than of a module.
        let classes =
            module.iter().skip(1).rev().take_while(|part| part.starts_with(char::is_uppercase)).count();
        let (module, classes) = module.split_at(module.len() - classes);
        let mut names = classes.iter().chain([last]);
        let top = Expr::reference(&module.join("."), names.next()?);
        (root != site.module.name.root() && !self.project.is_standard(root))
            .then(|| names.fold(top, |owner, name| owner.attribute(name)))
    }

    /// How any module may name a symbol, if it exists wherever the project runs.
    pub(crate) fn reference_to(&self, symbol: Symbol<'p>) -> Option<Expr> {
        self.shared.portable_refs.get_or_compute(symbol.id(), || {
            if !symbol.environments().covers(self.project.supported()) || !symbol.module.name.is_importable()
            {
                return None;
            }
            if symbol.known() == Some(Known::NoneType) {
                return Some(Expr::None);
            }
            if let Some(owner) = symbol.owner() {
                return Some(self.reference_to(owner)?.attribute(symbol.name()));
            }
            let module = if symbol.module.is_in_project() {
                symbol.module.name.clone()
            } else {
                self.public_home(symbol)?
            };
            Some(match module.as_str() {
                "typing" | "typing_extensions" => modern_typing_name(symbol.name()),
                _ => Expr::Ref(Ref { module, name: symbol.name().clone() }),
            })
        })
    }

    /// The module from which people import something that is defined outside the project.
    fn public_home(&self, symbol: Symbol<'p>) -> Option<ModuleName> {
        let home = &symbol.module.name;
        let is_checker_only = symbol.class().is_some_and(|class| {
            class.decorators.iter().any(|it| self.known(symbol.site(), it) == Some(Known::TypeCheckOnly))
        });
        if symbol.name().starts_with('_') || (is_checker_only && home.root() != "_typeshed") {
            return None;
        }
        if self.project.is_standard(home.as_str())
            && !self.project.is_always_standard(home.as_str())
            && !home.as_str().contains('_')
        {
            return None;
        }
        if home.root() == "_typeshed" || !home.as_str().split('.').any(|part| part.starts_with('_')) {
            return Some(home.clone());
        }
        let twin =
            home.as_str().split('.').take_while(|part| !part.starts_with('_')).collect::<Vec<_>>().join(".");
        let twin = ModuleName::new(if twin.is_empty() { home.root().trim_start_matches('_') } else { &twin });
        let offers = |name: &Name| {
            self.project
                .module(&twin)
                .is_some_and(|module| self.module_member(module, name) == Target::Symbol(symbol))
        };
        if offers(symbol.name()) {
            Some(twin)
        } else {
            self.project.is_always_standard(home.as_str()).then(|| home.clone())
        }
    }

    /// What a portable name stands for.
    pub(super) fn meaning(&self, ty: &Expr) -> Option<Symbol<'p>> {
        let head = Some(ty.head()).filter(|head| !matches!(head, Expr::Name(_)))?;
        self.definition(Site::top_of(self.project.builtins()?), head).symbol()
    }

    /// Whether a bare name is the builtin of that name here.
    pub(super) fn is_builtin(&self, site: Site<'p>, name: &str) -> bool {
        matches!(self.binding(site, name), Binding::Builtin)
    }
}

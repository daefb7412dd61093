//! Finds how a class is called: by its own `__init__` or `__new__`, or by the fields of a record.

use super::{Added, Input, Output, Signature};
use crate::infer::{ClassKind, Inference, Origin};
use crate::limits;
use crate::model::{Expr, Known, Name, ParameterKind};
use crate::resolve::{Member, Symbol};

impl<'p> Inference<'p> {
    pub(super) fn constructor_signature(&self, class: Symbol<'p>) -> Option<Signature<'p>> {
        class.class().filter(|_| !self.is_enum(class))?;
        let written = self.member(class, "__init__");
        let holder = written.found().and_then(Symbol::owner);
        let mro = self.mro(class);
        // `@dataclass` leaves a class's own `__init__` alone.
        let record =
            mro.classes().take_while(|it| Some(*it) != holder).find(|it| self.synthesises_constructor(*it));
        let instance = self.reference_to(class).map(|it| Origin::Inferred.of(self.with_blank_arguments(it)));
        let mut signature = match (record, written) {
            (Some(record), _) => Signature {
                function: record,
                inputs: self.record_parameters(record)?.iter().map(|it| Input::added(it, false)).collect(),
                output: Output::Declared,
                is_async: false,
                is_exact: true,
                changed_by: Vec::new(),
            },
            (None, Member::Unknown) => return None,
            (None, _) => {
                let function = written.found().or_else(|| self.member(class, "__new__").found())?;
                let [only] = self.signatures(function)[..] else { return None };
                let mut signature = self.signature(only)?;
                signature.inputs.drain(..self.role(only).bound());
                signature
            }
        };
        signature.output = Output::Other(instance);
        Some(signature)
    }

    fn synthesises_constructor(&self, class: Symbol<'p>) -> bool {
        self.class_kind(class).has_fields() && self.record_option(class, "init") != Some(false)
    }

    /// The parameters of the constructor that a record's fields make, inherited ones too.
    pub(crate) fn record_parameters(&self, class: Symbol<'p>) -> Option<Vec<Added>> {
        let (mro, kind) = (self.mro(class), self.class_kind(class));
        // Pydantic's own base is not read, and takes no more than the fields.
        if kind == ClassKind::TypedDict || (mro.has_unknown_base() && kind != ClassKind::Pydantic) {
            return None;
        }
        let records: Vec<_> = mro.classes().filter(|it| self.class_kind(*it).has_fields()).collect();
        let mut fields: Vec<(&Name, Option<Added>)> = Vec::new();
        for record in records.into_iter().rev() {
            let (site, kind) = (record.inside(), self.class_kind(record));
            let mut is_keyword_only =
                self.record_option(record, "kw_only").unwrap_or(kind == ClassKind::Pydantic);
            for member in site.scope().declarations().iter().map(|it| site.symbol(it)) {
                let Some(field) = self.field(member, kind) else { continue };
                if field.annotation.is_some_and(|it| self.known(site, it) == Some(Known::KwOnly)) {
                    is_keyword_only = true;
                    continue;
                }
                let option = |name| field.specifier.as_ref()?.option(name);
                let is_named = option("kw_only").map_or(is_keyword_only, |it| *it == Expr::Bool(true));
                let name = match option("alias") {
                    Some(Expr::Str(alias)) => alias.clone(),
                    _ if kind == ClassKind::Attrs => Name::new(member.name().trim_start_matches('_')),
                    _ => member.name().clone(),
                };
                let ty = field
                    .annotation
                    .filter(|_| option("converter").is_none())
                    .and_then(|it| self.portable(member, it));
                let parameter = (option("init") != Some(&Expr::Bool(false))).then(|| Added {
                    name,
                    kind: if is_named { ParameterKind::KeywordOnly } else { ParameterKind::Ordinary },
                    typed: ty
                        .and_then(|ty| self.as_seen_by(None, member, &ty))
                        .map(|ty| Origin::Forwarded.of(ty)),
                    default: field.default.as_ref().map(|it| self.portable_default(member, it)),
                });
                match fields.iter().position(|it| it.0 == member.name()) {
                    Some(at) => fields[at].1 = parameter,
                    None if fields.len() < limits::FORWARDED_PARAMETERS => {
                        fields.push((member.name(), parameter))
                    }
                    None => return None,
                }
            }
        }
        let mut parameters: Vec<_> = fields.into_iter().filter_map(|it| it.1).collect();
        parameters.sort_by_key(|it| it.kind);
        Some(parameters)
    }
}

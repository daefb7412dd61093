//! Tells which names of a source are gone once Cython has compiled it.

use crate::infer::Inference;
use crate::model::{Expr, Import, Kind, Known};
use crate::resolve::Symbol;

impl<'p> Inference<'p> {
    /// Whether a stub leaves it out because only C code can reach it. A `.pxd` that was not read may
    /// yet make a field public, so only `Declaration::is_hidden` proves that a name is absent.
    pub(crate) fn is_compiled_away(&self, symbol: Symbol<'p>) -> bool {
        let declaration = symbol.declaration;
        if declaration.is_hidden || !symbol.module.may_have_c_names {
            return declaration.is_hidden;
        }
        let has = |symbol: Symbol<'p>, known| {
            let mut decorators = symbol.declaration.decorators().iter();
            decorators.any(|it| self.known(symbol.site(), it.callee()) == Some(known))
        };
        let variable = match &declaration.kind {
            Kind::Import(import) => return is_cimport(import),
            Kind::Variable(variable) => variable,
            _ => return has(symbol, Known::CythonFunction),
        };
        let call = variable.value.as_ref().and_then(Expr::as_call);
        match call.and_then(|call| Some((call, self.known(symbol.site(), &call.callee)?))) {
            Some((call, Known::CythonDeclare)) => {
                !matches!(call.keyword("visibility"), Some(Expr::Str(it)) if it != "private")
            }
            Some((_, Known::CythonType)) => true,
            // An extension type has no `__dict__`, so all that its instances hold are C fields.
            _ => symbol.owner().is_some_and(|class| {
                let is_field = match &variable.annotation {
                    Some(it) => self.known(symbol.site(), it.head()) != Some(Known::ClassVar),
                    None => variable.method.is_some(),
                };
                is_field
                    && has(class, Known::CythonClass)
                    && !self.class_kind(class).has_fields()
                    && (variable.method.is_none() || !symbol.site().scope().contains("__dict__"))
            }),
        }
    }
}

/// Cython's pure-Python spelling of `cimport`, which imports nothing at run time.
pub(crate) fn is_cimport(import: &Import) -> bool {
    import.module.as_ref().is_some_and(|it| it.as_str().split('.').take(2).eq(["cython", "cimports"]))
}

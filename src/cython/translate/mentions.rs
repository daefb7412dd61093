//! Binds the C-level names that the code mentions, and spells the types of other modules.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Translator, UNKNOWN};
use crate::cython::declarators::CType;
use crate::cython::names::Found;
use crate::cython::standard::OLD_BUILTINS;
use crate::cython::symbols::{Signature, Symbol, Table};
use crate::cython::tokens::Tokens;
use crate::cython::types::{Converted, Direction};
use crate::model::{Expr, Known, ModuleName, Name, Ref};

/// No other name in the text begins so.
pub(in crate::cython) const PLACEHOLDER: &str = "_cy_";

#[derive(Default)]
pub(super) struct Mentions {
    /// By dotted name.
    seen: FxHashMap<String, Mention>,
    placeholders: FxHashMap<Ref, Name>,
}

#[derive(Clone)]
enum Mention {
    AsWritten,
    Module,
    Renamed(Name),
}

impl Translator<'_> {
    pub(super) fn spell(&mut self, mut ty: Expr) -> String {
        self.name_references(&mut ty);
        ty.to_string()
    }

    fn name_references(&mut self, ty: &mut Expr) {
        let Expr::Ref(target) = ty else { return ty.for_each_child_mut(|child| self.name_references(child)) };
        let references = &mut self.done.references;
        let name = self.mentions.placeholders.entry(target.clone()).or_insert_with(|| {
            let name = Name::new(format!("{PLACEHOLDER}{}", references.len()));
            references.push((name.clone(), target.clone()));
            name
        });
        *ty = Expr::Name(name.clone());
    }

    /// Takes note of the name at the start. Gives the text that must stand for it, and for how many tokens.
    pub(super) fn mention(&mut self, tokens: Tokens<'_>) -> Option<(Name, usize)> {
        let word = tokens.text(0);
        let own = &self.source.names.own;
        if !own.symbols.contains_key(word)
            && own.stars.is_empty()
            && !OLD_BUILTINS.iter().any(|it| it.0 == word)
        {
            return None;
        }
        let (mut mention, mut length) = (self.mention_of(word), 1);
        while matches!(mention, Mention::Module) && tokens.is(length, ".") && length < 16 {
            length += 2;
            mention = self.mention_of(&tokens.before(length).joined());
        }
        if let Mention::Renamed(name) = mention { Some((name, length)) } else { None }
    }

    fn mention_of(&mut self, dotted: &str) -> Mention {
        if let Some(known) = self.mentions.seen.get(dotted) {
            return known.clone();
        }
        let mention = self.bind(dotted);
        self.mentions.seen.insert(dotted.to_owned(), mention.clone());
        mention
    }

    fn bind(&mut self, dotted: &str) -> Mention {
        let is_bare = !dotted.contains('.');
        let is_imported =
            dotted.split('.').next().is_some_and(|it| self.source.names.own.imported.contains(it));
        let local = match is_bare {
            true => Name::new(dotted),
            false => Name::new(format!("{PLACEHOLDER}{}", dotted.replace('.', "_"))),
        };
        let converted = |this: &Self| this.convert(&CType::named(dotted), Direction::Got);
        let reference = match self.source.names.find(dotted) {
            Some(Found::Module(_)) => return Mention::Module,
            None => match OLD_BUILTINS.iter().find(|it| it.0 == dotted) {
                Some((_, new)) => Some(Ref { module: ModuleName::new("builtins"), name: Name::new(new) }),
                None => return Mention::AsWritten,
            },
            // `np.zeros` is Python's, where the module is imported too.
            Some(Found::Outside { .. }) if is_imported => return Mention::AsWritten,
            Some(Found::Outside { .. }) => match converted(self) {
                instance @ Converted::Instance(_) => instance.class(),
                _ => None,
            },
            Some(Found::Declared(owner, name, symbol)) => {
                let is_own = Arc::ptr_eq(&owner, &self.source.names.own);
                let is_importable = owner.has_module
                    && match &*symbol {
                        Symbol::Function(it) => it.is_visible,
                        Symbol::Variable { is_visible, .. } | Symbol::Enum { is_visible } => *is_visible,
                        _ => false,
                    };
                match &*symbol {
                    Symbol::Python | Symbol::Class(_) if is_own => return Mention::AsWritten,
                    _ if is_importable && is_own => return Mention::AsWritten,
                    _ if is_importable => Some(Ref { module: owner.module.clone(), name: Name::new(name) }),
                    Symbol::Function(signature) => {
                        self.declare_function(&local, signature, &owner);
                        return Mention::of(local, is_bare);
                    }
                    Symbol::Variable { ty, .. } => {
                        let ty = self.converter(Direction::Got).convert(ty, &owner).known();
                        let ty = self.spell(ty.unwrap_or_else(|| Known::Incomplete.expr()));
                        _ = writeln!(self.done.externals, "{local}: {ty}");
                        return Mention::of(local, is_bare);
                    }
                    // `Mode.FAST` of a C enum is a number, and no attribute of `int`.
                    Symbol::Enum { .. } => None,
                    _ => converted(self)
                        .class()
                        .filter(|it| it.module.as_str() != "builtins" || it.name == name),
                }
            }
        };
        match reference {
            Some(target) => self.done.references.push((local.clone(), target)),
            // So that C's `round` is not taken for Python's.
            None => _ = writeln!(self.done.externals, "{local} = {UNKNOWN}()"),
        }
        Mention::of(local, is_bare)
    }

    fn declare_function(&mut self, name: &str, signature: &Signature, owner: &Arc<Table>) {
        let mut parameters = Vec::new();
        for (index, ty) in signature.parameters.iter().enumerate() {
            let ty = self.converter(Direction::Passed).convert(ty, owner);
            let annotation =
                super::functions::hidden_parameter_type(ty).map(|ty| format!(": {}", self.spell(ty)));
            parameters.push(format!("arg{index}{} = ..., ", annotation.unwrap_or_default()));
        }
        let returns = self.converter(Direction::Got).convert(&signature.returns, owner).known();
        let returns = self.spell(returns.unwrap_or_else(|| Known::Incomplete.expr()));
        let uses: String = (0..parameters.len()).map(|index| format!("arg{index}, ")).collect();
        let parameters = parameters.concat();
        _ = writeln!(self.done.externals, "def {name}({parameters}) -> {returns}: return {UNKNOWN}({uses})");
    }
}

impl Mention {
    fn of(local: Name, is_bare: bool) -> Self {
        if is_bare { Self::AsWritten } else { Self::Renamed(local) }
    }
}

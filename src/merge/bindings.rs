//! Settles what each module-level name will mean once fresh text has joined the committed text.
//!
//! Invariant: a name that hand-written text uses keeps its meaning. Where fresh text means
//! something else by it, the fresh text gives way and uses an alias.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_python_stdlib::sys::is_known_standard_library;
use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::Evidence;
use super::meaning::{Names, canonical};
use super::outline::{BlockId, Imported, Kind, Mention, Outline, ROOT};
use crate::model::Environments;

pub(super) struct Bindings<'a> {
    /// For the committed stub, as it will be.
    pub old: Names<'a>,
    pub new: Names<'a>,
    /// What fresh text must write for a name that is taken.
    pub aliases: FxHashMap<&'a str, String>,
    /// The names in the fresh `__all__`.
    pub listed: FxHashSet<&'a str>,
    /// The names that hand-written text declares at the top, and under which branches.
    pub declared_by_hand: FxHashMap<&'a str, Environments>,
    /// The modules that hand-written text imports `*` from.
    pub stars: Vec<&'a str>,
    /// The committed stub sorts `_typeshed` with the standard library, as typeshed does and ruff does not.
    pub has_standard_typeshed: bool,
    /// The names that the committed stub declares at the top, whoever owns them.
    pub declared: FxHashSet<&'a str>,
}

impl<'a> Bindings<'a> {
    pub(super) fn reconcile(old: &'a Outline<'a>, new: &'a Outline<'a>, evidence: &Evidence<'_>) -> Self {
        let (committed, fresh) = (Names::of(old), Names::of(new));
        let listed = new.references.iter().filter(|it| it.mention == Mention::Listed);
        let listed: FxHashSet<_> = listed.map(|it| it.name()).collect();
        let mut declared_by_hand = FxHashMap::default();
        for id in old.scope(ROOT).into_iter().filter(|&id| old[id].is_hand_written()) {
            let environments = declared_by_hand.entry(old[id].name).or_insert(Environments::NONE);
            *environments = *environments | old.guard(id).environments;
        }
        declared_by_hand
            .extend(bound_by(old, ROOT, &[Kind::Other]).into_iter().map(|name| (name, Environments::ALL)));
        let by_hand = || old.imports.iter().filter(|it| old[it.item].is_hand_written() && !it.is_star());
        let imported_by_hand: FxHashSet<_> = by_hand().map(|it| it.bound).collect();
        let used_by_hand = old.references.iter().filter(|it| old[it.item].is_hand_written());
        let used_by_hand: FxHashSet<_> = used_by_hand.map(|it| it.name()).collect();
        let exported = new.imports.iter().filter(|it| it.is_reexport()).map(|it| it.bound);
        let exported: FxHashSet<_> = exported.chain(listed.iter().copied()).collect();

        let mut names = Names { imported: committed.imported.clone(), declared: fresh.declared.clone() };
        names.imported.extend(by_hand().map(|it| (it.bound, it.target().to_owned())));
        names.imported.retain(|name, _| !fresh.declared.contains(name));
        let mut aliases = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for import in new.imports.iter().filter(|it| !it.is_star() && seen.insert(it.bound)) {
            let (name, wanted) = (import.bound, import.target());
            let is_taken = names.imported.get(name).is_some_and(|present| {
                (imported_by_hand.contains(name) || used_by_hand.contains(name))
                    && !exported.contains(name)
                    && canonical(present) != canonical(wanted)
                    && !evidence.may_be_same(present, wanted)
            });
            if !is_taken {
                names.imported.insert(name, wanted.to_owned());
                continue;
            }
            let is_free = |alias: &String| match committed.imported.get(&**alias) {
                Some(target) => canonical(target) == canonical(wanted),
                None => !committed.declared.contains(&**alias),
            } && !fresh.imported.contains_key(&**alias) && !fresh.declared.contains(&**alias);
            let mut candidates =
                (1..).map(|count| if count == 1 { format!("_{name}") } else { format!("_{name}{count}") });
            aliases.extend(candidates.find(is_free).map(|alias| (name, alias)));
        }
        let root = |import: &'a Imported<'a>| import.path.split('.').next().unwrap_or_default();
        let stars = old.imports.iter().filter(|it| it.is_star() && old[it.item].is_hand_written());
        Self {
            old: names,
            new: fresh,
            aliases,
            listed,
            declared_by_hand,
            has_standard_typeshed: old
                .imports
                .iter()
                .filter(|it| old[it.item].block == ROOT)
                .map(root)
                .skip_while(|it| *it != "_typeshed")
                .any(|it| is_known_standard_library(11, it)),
            stars: stars.map(|it| it.path.as_str()).collect(),
            declared: committed.declared.iter().copied().chain(bound_by(old, ROOT, &[Kind::Other])).collect(),
        }
    }

    pub(super) fn is_fresh(&self, name: &str) -> bool {
        self.new.imported.contains_key(name) || self.new.declared.contains(name)
    }
}

/// The names that a scope's hand-written statements of some kinds bind: imports, `a = b = 1`, all in a `try`.
pub(super) fn bound_by<'a>(outline: &Outline<'a>, block: BlockId, kinds: &[Kind]) -> FxHashSet<&'a str> {
    let mut bound = Bound(FxHashSet::default());
    let items = outline.scope(block).into_iter().map(|id| &outline[id]);
    let statements =
        items.filter(|it| it.is_hand_written() && kinds.contains(&it.kind)).filter_map(|it| it.statement);
    statements.for_each(|statement| bound.visit_stmt(statement));
    bound.0
}

struct Bound<'a>(FxHashSet<&'a str>);

impl<'a> Visitor<'a> for Bound<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::FunctionDef(it) => self.0.extend([it.name.as_str()]),
            Stmt::ClassDef(it) => self.0.extend([it.name.as_str()]),
            other => visitor::walk_stmt(self, other),
        }
    }

    fn visit_alias(&mut self, alias: &'a ast::Alias) {
        self.0.extend(alias.asname.as_ref().unwrap_or(&alias.name).split('.').next());
    }

    fn visit_expr(&mut self, expr: &'a ast::Expr) {
        match expr {
            ast::Expr::Name(it) if it.ctx.is_store() => self.0.extend([it.id.as_str()]),
            other => visitor::walk_expr(self, other),
        }
    }
}

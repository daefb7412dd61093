//! Finds what the hand-written part of a committed stub takes from other modules.
//!
//! Invariant: generated text needs nothing here. Its draft makes its own demands, and a stale
//! import that kept a name alive elsewhere would take a second `fix` to clear.

use ruff_text_size::{TextLen, TextRange, TextSize};

use crate::merge::has_markers;
use crate::model::{Declaration, Expr, Module, ModuleName, Name, Ref};

/// The names that `stub`, which was lowered from `text`, needs other modules to offer.
pub(super) fn of_stub(text: &str, stub: &Module) -> Vec<Ref> {
    let owned = hand_written_lines(text);
    let is_hand_written = |it: &&Declaration| {
        let next = owned.partition_point(|lines| lines.end() <= it.range.start());
        owned.get(next).is_some_and(|lines| lines.start() < it.range.end())
    };
    let mut needs = Vec::new();
    for declaration in stub.scope.declarations().iter().filter(is_hand_written) {
        if declaration.as_import().is_some() {
            note(stub, &Expr::Name(declaration.name.clone()), &mut needs);
        }
        visit(stub, declaration, &is_hand_written, &mut needs);
    }
    needs.sort_unstable();
    needs.dedup();
    needs
}

/// In order: the lines outside the markers, and those that a directive stands on or above.
fn hand_written_lines(text: &str) -> Vec<TextRange> {
    let (mut owned, mut start) = (Vec::new(), TextSize::default());
    let (mut is_generated, mut is_claimed) = (false, false);
    for line in text.split_inclusive('\n') {
        let is_marker = has_markers(line);
        let has_directive = !is_marker && (line.contains("stubgen:") || line.contains("stubpy:"));
        is_generated ^= is_marker;
        if !is_marker && (!is_generated || has_directive || is_claimed) {
            owned.push(TextRange::at(start, line.text_len()));
        }
        is_claimed = has_directive && line.trim_start().starts_with('#');
        start += line.text_len();
    }
    owned
}

fn visit(
    stub: &Module,
    declaration: &Declaration,
    is_hand_written: &dyn Fn(&&Declaration) -> bool,
    needs: &mut Vec<Ref>,
) {
    declaration.expressions().into_iter().for_each(|it| note(stub, it, needs));
    let members = declaration.as_class().map_or(&[][..], |class| class.scope.declarations());
    // With no member marked, the directive is on the header, and covers them all.
    let is_whole = !members.iter().any(|it| is_hand_written(&it));
    for member in members.iter().filter(|it| is_whole || is_hand_written(it)) {
        visit(stub, member, is_hand_written, needs);
    }
}

/// Notes each step of the dotted names in an expression. Gives the module that it may stand for.
fn note(stub: &Module, expr: &Expr, needs: &mut Vec<Ref>) -> Option<ModuleName> {
    let (module, name): (ModuleName, &Name) = match expr {
        Expr::Attribute(owner, name) => (note(stub, owner, needs)?, name),
        Expr::Name(name) => {
            let import = stub.scope.named(name).find_map(Declaration::as_import)?;
            match &import.name {
                Some(name) => (import.module.clone()?, name),
                None => return import.module.clone(),
            }
        }
        _ => {
            expr.for_each_child(|child| drop(note(stub, child, needs)));
            return None;
        }
    };
    let below = module.child(name);
    needs.push(Ref { module, name: name.clone() });
    Some(below)
}

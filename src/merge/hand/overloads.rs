//! Compares a set of hand-written signatures with the one function behind them.
//!
//! Each overload may take less than the function does, so only what all of them lack is added,
//! and nothing is ever deleted.

use ruff_python_ast as ast;
use ruff_text_size::Ranged;
use rustc_hash::FxHashSet;

use super::definition::{Definition, Doubt, Written};
use super::signature::{Planned, make_valid, pair};
use crate::diagnostics::codes::merge::UNMATCHED_OVERLOAD;
use crate::merge::meaning::Names;
use crate::merge::merger::{FIX, Merger};
use crate::merge::outline::{ItemId, Owner};
use crate::model::Function;
use crate::model::ParameterKind::{Args, KeywordOnly, Kwargs, Ordinary};

impl<'a, 'p> Merger<'a, 'p> {
    /// `declared` has the source's own overloads, which may hide some of the function's parameters.
    pub(super) fn follow_overloads(
        &mut self,
        ids: &[ItemId],
        definition: &Definition<'_, 'p>,
        declared: &[&Function],
    ) {
        let source = &definition.parameters;
        let all: Vec<Written<'_>> =
            ids.iter().map(|&id| Written::new(self.old, id, definition.is_method)).collect();
        let pairs: Vec<_> =
            all.iter().map(|it| pair(&it.parameters, source, definition.is_operator)).collect();
        let is_open = source.iter().any(|it| it.kind.is_variadic());
        let mut is_covered: Vec<_> = source
            .iter()
            .map(|it| it.kind.is_variadic() || (it.name.starts_with('_') && it.has_default))
            .collect();
        let mut stray = None;
        for (written, pairs) in all.iter().zip(&pairs) {
            let paired: FxHashSet<_> = pairs.iter().flatten().collect();
            pairs.iter().zip(&mut is_covered).for_each(|(pair, is_covered)| *is_covered |= pair.is_some());
            for (index, parameter) in
                written.parameters.iter().enumerate().filter(|(index, _)| !paired.contains(index))
            {
                match parameter.kind {
                    Args | Kwargs => is_covered.fill(true),
                    kind => {
                        // An overload may have its own name for what stands in that position.
                        is_covered
                            .iter_mut()
                            .skip(index)
                            .take(1)
                            .filter(|_| kind.is_positional())
                            .for_each(|it| *it = true);
                        stray = stray.or((!is_open && !parameter.is_nameless())
                            .then_some((written.nodes[index].range(), *parameter)));
                    }
                }
            }
        }
        // A branch may be there for another version's sake.
        let is_branched = ids.windows(2).any(|pair| self.old[pair[0]].block != self.old[pair[1]].block);
        if let Some((range, parameter)) =
            stray.filter(|_| definition.doubt == Doubt::None && !definition.is_operator && !is_branched)
        {
            let detail = format!(": {} is not in the source", parameter.label());
            let remedy = "rename or remove it in each overload, or make it positional-only";
            self.diagnostics.push(self.finding(
                &UNMATCHED_OVERLOAD,
                range,
                &definition.symbol,
                &detail,
                remedy,
            ));
        }
        let misplaced = all.iter().zip(&pairs).find_map(|(written, pairs)| {
            let mut paired = pairs.iter().enumerate().filter_map(|(theirs, ours)| Some(((*ours)?, theirs)));
            let positional: Vec<_> = paired
                .clone()
                .filter(|&(ours, theirs)| {
                    written.parameters[ours].kind.is_positional() && source[theirs].kind.is_positional()
                })
                .collect();
            let swapped = positional.windows(2).find(|it| it[0].0 > it[1].0);
            let swapped = swapped.map(|it| (it[0].0, format!("comes before `{}`", source[it[1].1].name)));
            let optional = paired
                .find(|&(ours, theirs)| written.parameters[ours].has_default && !source[theirs].has_default);
            let (index, detail) = swapped.or(optional.map(|(ours, _)| (ours, "has no default".to_owned())))?;
            Some((
                written.nodes[index].range(),
                format!(": {} {detail} in the source", written.parameters[index].label()),
            ))
        });
        if let Some((range, detail)) =
            misplaced.filter(|_| definition.doubt == Doubt::None && !is_branched && stray.is_none())
        {
            let remedy = "make each overload take its arguments as the source does";
            self.diagnostics.push(self.finding(
                &UNMATCHED_OVERLOAD,
                range,
                &definition.symbol,
                &detail,
                remedy,
            ));
        }
        if stray.is_none() && !is_branched && !declared.is_empty() {
            self.compare_overloads(ids, definition);
        }
        let is_doubtful = |index: usize| {
            stray.is_some()
                || definition.doubt == Doubt::Whole
                || (definition.doubt != Doubt::None && !source[index].has_default)
        };
        let is_declared = |overloads: &[&Function], index: usize| {
            overloads.is_empty() || overloads.iter().any(|it| it.parameter(source[index].name).is_some())
        };
        let missing: Vec<_> = (0..source.len())
            .filter(|&index| !is_covered[index] && !is_doubtful(index) && is_declared(declared, index))
            .collect();
        let mut changes: Vec<_> = missing
            .iter()
            .map(|&index| format!("{} is missing from the stub", source[index].label()))
            .collect();
        for (position, (written, pairs)) in all.iter().zip(&pairs).enumerate() {
            let twins = if declared.len() == all.len() { &declared[position..=position] } else { declared };
            let missing: Vec<_> =
                missing.iter().copied().filter(|&index| is_declared(twins, index)).collect();
            let mut own_changes = Vec::new();
            let mut parts = self.header_parts(written.id, definition, &mut own_changes);
            own_changes.retain(|change| !changes.contains(change));
            changes.append(&mut own_changes);
            if !missing.is_empty() || !parts.is_empty() {
                parts.extend(self.parameter_list(
                    written,
                    &extended(written, pairs, &missing, definition),
                    source,
                    definition,
                ));
                self.edit_function(written.id, parts);
            }
        }
        if let (Some(&first), false) = (ids.first(), changes.is_empty()) {
            self.stale(
                self.old[first].place(),
                &definition.symbol,
                &format!(": {}", changes.join("; ")),
                FIX,
            );
        }
    }

    /// Where each of the stub's overloads is one of the source's, the stub has them all, and in their order.
    fn compare_overloads(&mut self, ids: &[ItemId], definition: &Definition<'_, 'p>) {
        let types = |function: &ast::StmtFunctionDef, names: &Names<'_>, text| -> Vec<_> {
            let annotations =
                function.parameters.iter().map(|it| it.annotation()).chain([function.returns.as_deref()]);
            annotations.map(|it| it.map(|it| names.annotation(it, text))).collect()
        };
        let fresh: Vec<_> =
            definition.fresh.iter().map(|it| types(it, &self.names.new, self.new.text)).collect();
        let position = |&id: &ItemId| {
            let item = Some(&self.old[id]).filter(|it| it.owner == Owner::Person)?;
            let ours = types(item.function()?, &self.names.old, self.old.text);
            fresh.iter().position(|it| *it == ours)
        };
        let detail = match ids.iter().map(position).collect::<Option<Vec<_>>>() {
            Some(positions) if !positions.is_sorted() => ": the overloads are in another order in the source",
            Some(positions) if positions.len() < fresh.len() => {
                ": the source has an overload that the stub lacks"
            }
            _ => return,
        };
        let remedy = "follow the source, or add `# stubgen: keep` if the two are meant to differ";
        let place = ids.first().map(|&id| self.old[id].place()).unwrap_or_default();
        self.diagnostics.push(self.finding(&UNMATCHED_OVERLOAD, place, &definition.symbol, detail, remedy));
    }
}

/// One overload's parameters with the missing ones: in their positions where it reaches those, else by keyword.
fn extended(
    written: &Written<'_>,
    pairs: &[Option<usize>],
    missing: &[usize],
    definition: &Definition<'_, '_>,
) -> Vec<Planned> {
    let own = written.parameters.iter().enumerate();
    let mut planned: Vec<_> = own
        .map(|(index, it)| Planned {
            stub: Some(index),
            source: None,
            kind: it.kind,
            has_default: it.has_default,
        })
        .collect();
    let mut positional = planned.iter().filter(|it| it.kind.is_positional()).count();
    for &index in missing {
        let theirs = definition.parameters[index];
        let is_in_reach = theirs.kind.is_positional() && index <= positional;
        let kind = if is_in_reach { theirs.kind } else { KeywordOnly };
        if !is_in_reach && !theirs.kind.takes_keyword() {
            continue;
        }
        // A default here would force one on a later parameter that this overload requires.
        let precedes_required = is_in_reach
            && pairs[index..].iter().flatten().any(|&ours| {
                written.parameters[ours].kind.is_positional() && !written.parameters[ours].has_default
            });
        let at = if is_in_reach {
            index
        } else {
            planned.partition_point(|it| it.kind.max(Ordinary) <= KeywordOnly)
        };
        planned.insert(
            at,
            Planned {
                stub: None,
                source: Some(index),
                kind,
                has_default: theirs.has_default && !precedes_required,
            },
        );
        positional += usize::from(is_in_reach);
    }
    make_valid(&mut planned);
    planned
}

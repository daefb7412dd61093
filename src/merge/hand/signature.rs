//! Works out the parameter list that a hand-written signature must have. Pure: no text is touched here.

use rustc_hash::FxHashMap;

use crate::model::ParameterKind::{self, Args, KeywordOnly, Kwargs, Ordinary, PositionalOnly};

#[derive(Clone, Copy)]
pub(super) struct Parameter<'a> {
    pub name: &'a str,
    pub kind: ParameterKind,
    pub has_default: bool,
}

impl Parameter<'_> {
    /// Callers cannot name it. Stubs for old Pythons write that as `__name`.
    pub(super) fn is_nameless(self) -> bool {
        self.kind == PositionalOnly
            || (self.kind == Ordinary && self.name.starts_with("__") && !self.name.ends_with("__"))
    }

    /// Its name is only underscores, which says that the function has no use for it.
    fn is_unnamed(self) -> bool {
        self.name.bytes().all(|it| it == b'_')
    }

    pub(super) fn label(self) -> String {
        format!("parameter `{}{}`", self.kind.stars(), self.name)
    }
}

/// A parameter of the mended signature, by its positions in the stub and in the source.
#[derive(Clone, Copy)]
pub(super) struct Planned {
    pub stub: Option<usize>,
    pub source: Option<usize>,
    pub kind: ParameterKind,
    pub has_default: bool,
}

#[derive(Default)]
pub(super) struct Plan {
    pub parameters: Vec<Planned>,
    /// What is mended without deleting a parameter.
    pub changes: Vec<String>,
    /// Positions in the source of the parameters that are added.
    pub added: Vec<usize>,
    /// Positions in the stub.
    pub gone: Vec<usize>,
}

impl Plan {
    /// The parameters that are gone from just where one is added, by their positions in the stub and the source.
    pub(super) fn renamed(&self, stub: &[Parameter<'_>], source: &[Parameter<'_>]) -> Vec<(usize, usize)> {
        let only_keyword = |indices: &[usize], list: &[Parameter<'_>]| {
            let mut keywords = indices.iter().copied().filter(|&it| list[it].kind == KeywordOnly);
            keywords.next().filter(|_| keywords.next().is_none())
        };
        let in_place = self.gone.iter().filter(|&&it| {
            self.added.binary_search(&it).is_ok()
                && stub[it].kind.is_positional()
                && source[it].kind.is_positional()
        });
        let keyword = only_keyword(&self.gone, stub).zip(only_keyword(&self.added, source));
        in_place.map(|&it| (it, it)).chain(keyword).collect()
    }
}

/// For each of the source's parameters, the stub's. `is_operator` says that none is passed by name.
pub(super) fn pair(
    stub: &[Parameter<'_>],
    source: &[Parameter<'_>],
    is_operator: bool,
) -> Vec<Option<usize>> {
    let count = |list: &[Parameter<'_>]| list.iter().filter(|it| it.kind.is_positional()).count();
    let by_position = |index: usize| {
        let (ours, theirs) = (stub.get(index)?, source.get(index)?);
        let is_nameless = is_operator || ours.is_nameless() || theirs.is_nameless() || theirs.is_unnamed();
        (ours.kind.is_positional() && theirs.kind.is_positional() && is_nameless).then_some(index)
    };
    let is_aligned = count(stub) == count(source);
    let mut pairs: Vec<_> =
        (0..source.len()).map(|index| by_position(index).filter(|_| is_aligned)).collect();
    let mut is_taken = vec![false; stub.len()];
    pairs.iter().flatten().for_each(|&index| is_taken[index] = true);
    let key = |it: &Parameter<'_>| match it.kind {
        Args | Kwargs => it.kind.stars().to_owned(),
        _ if it.is_nameless() => it.name.trim_start_matches("__").to_owned(),
        _ => it.name.to_owned(),
    };
    let by_name: FxHashMap<_, _> = stub.iter().enumerate().map(|(index, it)| (key(it), index)).collect();
    for is_by_name in [true, false] {
        for (index, pair) in pairs.iter_mut().enumerate().filter(|(_, pair)| pair.is_none()) {
            let found =
                if is_by_name { by_name.get(&key(&source[index])).copied() } else { by_position(index) };
            *pair = found.filter(|&found| !std::mem::replace(&mut is_taken[found], true));
        }
    }
    pairs
}

pub(super) fn plan(stub: &[Parameter<'_>], source: &[Parameter<'_>], is_operator: bool) -> Plan {
    let pairs = pair(stub, source, is_operator);
    let mut twin_of = vec![None; stub.len()];
    pairs
        .iter()
        .enumerate()
        .for_each(|(index, pair)| pair.iter().for_each(|&ours| twin_of[ours] = Some(index)));
    let has = |list: &[Parameter<'_>], kind| list.iter().any(|it| it.kind == kind);
    let is_positional_pair = |theirs: usize| {
        pairs[theirs]
            .is_some_and(|ours| stub[ours].kind.is_positional() && source[theirs].kind.is_positional())
    };
    let paired_end = (0..source.len()).rfind(|&index| is_positional_pair(index)).map_or(0, |index| index + 1);
    let stub_paired_end = (0..paired_end)
        .filter(|&index| is_positional_pair(index))
        .filter_map(|index| pairs[index])
        .max()
        .map_or(0, |index| index + 1);

    // A stub may stand `*args` and `**kwargs` in for the source's last parameters...
    let catches = |kind| has(stub, kind) && !has(source, kind);
    let is_caught = |index: usize| {
        let kind = source[index].kind;
        index >= paired_end
            && ((kind.is_positional() && catches(Args)) || (kind.takes_keyword() && catches(Kwargs)))
    };
    let has_caught = (0..source.len()).any(|index| pairs[index].is_none() && is_caught(index));
    // ...or spell out what the source's own take.
    let is_spelled_out = |index: usize| match stub[index].kind {
        Args | Kwargs => has_caught,
        KeywordOnly => has(source, Kwargs),
        kind => {
            index >= stub_paired_end
                && (has(source, Args) || (kind == Ordinary && stub[index].has_default && has(source, Kwargs)))
        }
    };
    let mut plan = Plan::default();
    let extras;
    (extras, plan.gone) = (0..stub.len())
        .filter(|&index| twin_of[index].is_none())
        .partition::<Vec<_>, _>(|&index| is_spelled_out(index));

    let last_public = source
        .iter()
        .rposition(|it| it.kind.is_positional() && !(it.name.starts_with('_') && it.has_default));
    let mut keyword_place = 0;
    let mut keyed = Vec::new();
    for (index, theirs) in source.iter().enumerate() {
        let mut planned = Planned {
            stub: pairs[index],
            source: Some(index),
            kind: theirs.kind,
            has_default: theirs.has_default,
        };
        match pairs[index] {
            Some(position) => {
                let ours = stub[position];
                let is_loose = ours.kind.is_positional()
                    && theirs.kind.is_positional()
                    && (ours.is_nameless() || is_operator || theirs.kind == Ordinary);
                if is_loose {
                    planned.kind = ours.kind;
                } else if ours.kind != theirs.kind {
                    plan.changes.push(format!("{} is {} in the source", ours.label(), describe(theirs.kind)));
                }
                if ours.has_default != theirs.has_default {
                    let default = if theirs.has_default { "a default" } else { "no default" };
                    plan.changes.push(format!("{} has {default} in the source", ours.label()));
                }
                if (ours.kind, theirs.kind) == (KeywordOnly, KeywordOnly) {
                    keyword_place = position + 1;
                }
            }
            None if theirs.kind.is_variadic() && !extras.is_empty() => continue,
            None if is_caught(index) => continue,
            None if theirs.name.starts_with('_')
                && theirs.has_default
                && index >= paired_end
                && Some(index) > last_public =>
            {
                continue;
            }
            None => {
                plan.changes.push(format!("{} is missing from the stub", theirs.label()));
                plan.added.push(index);
            }
        }
        // The order of keyword-only parameters is the stub's to choose.
        keyed.push((if theirs.kind == KeywordOnly { keyword_place } else { 0 }, planned));
    }
    let order: Vec<_> =
        (0..paired_end).filter(|&index| is_positional_pair(index)).map(|index| pairs[index]).collect();
    if !order.is_sorted() {
        plan.changes.push("the parameters are in another order in the source".to_owned());
    }
    keyed.extend(extras.into_iter().map(|index| {
        let Parameter { kind, has_default, .. } = stub[index];
        (index + 1, Planned { stub: Some(index), source: None, kind, has_default })
    }));
    keyed.sort_by_key(|(place, it)| (it.kind.max(Ordinary), *place));
    plan.parameters = keyed.into_iter().map(|(_, planned)| planned).collect();
    make_valid(&mut plan.parameters);
    plan
}

/// Python's own rules: all before a `/` is positional-only, and defaults run to the last positional parameter.
pub(super) fn make_valid(parameters: &mut [Planned]) {
    let slash = parameters.iter().rposition(|it| it.kind == PositionalOnly).unwrap_or(0);
    parameters[..slash].iter_mut().for_each(|it| it.kind = PositionalOnly);
    let positional = parameters.iter_mut().filter(|it| it.kind.is_positional());
    positional.skip_while(|it| !it.has_default).for_each(|it| it.has_default = true);
}

fn describe(kind: ParameterKind) -> &'static str {
    match kind {
        PositionalOnly => "positional-only",
        KeywordOnly => "keyword-only",
        _ => "not keyword-only",
    }
}

//! The body of a Google or NumPy section on what is returned or yielded.

use rustc_hash::FxHashSet;

use super::collector::{Collector, Kind};
use super::entries::{self, Item, Layout};
use super::heads::{split_type, tuple_items};
use super::lines::{self, Line};
use super::parsed::Field;
use super::prose::marked_type;
use super::text::{is_label, is_one_of, split_colon, split_commas, words};
use super::types;

/// Google's style: one description, which may open with the type.
pub(super) fn read_single(body: &[Line<'_>], kind: Kind, collector: &mut Collector<'_>) {
    let Some(first) = entries::items(body).next() else { return };
    let typed_items = entries::items(body).filter(|item| names_type(&item.head)).count();
    let below = body.get(1..).unwrap_or_default();
    let number = first.line.number;
    if let Some((name, type_text)) = first.head.split_once(" : ")
        && !types::is_plain(name)
        && types::is_plain(type_text)
    {
        return read_listed(body, kind, collector);
    }
    let named = first.entry(Layout::TextAfterColon).filter(|entry| {
        // `list(int): text` is a type, and `total (int): text` is a name with one.
        entry.type_text.is_some_and(types::is_plain)
            && entry.labels.iter().all(|label| !types::is_plain(&label.name))
    });
    let (type_text, text) = match (named, split_type(&first.head)) {
        // Several may be a tuple as well as alternatives.
        _ if typed_items > 1 => (None, first.line.text),
        (Some(entry), _) => (entry.type_text, entry.text),
        (None, Some((type_text, text))) => (Some(type_text), text),
        (None, None) if is_bare_type(&first, body) => (Some(first.head.as_str()), ""),
        (None, None) => (None, first.line.text),
    };
    if type_text.is_none() && typed_items <= 1 && kind == Kind::Return {
        collector.marked_return = marked_type(&lines::paragraph(text, below));
    }
    // A type that ran over several lines has used them up.
    let below =
        if type_text.is_some() && first.head.len() > first.line.text.len() { first.below } else { below };
    let items = type_text.map_or(vec![None], |text| tuple_items(text).into_iter().map(Some).collect());
    let field_of = |(index, item)| {
        if index == 0 {
            collector.field(number, item, text, below)
        } else {
            collector.field(number, item, "", &[])
        }
    };
    let fields = items.into_iter().enumerate().map(field_of).collect();
    collector.add_results(kind, fields);
}

/// Whether a line opens with a type that no prose could be taken for.
fn names_type(line: &str) -> bool {
    split_type(line).is_some_and(|(text, _)| types::is_plain(text) || text.contains('`'))
        || line.split_once(" (").is_some_and(|(name, rest)| !name.contains(' ') && rest.contains("):"))
}

/// Whether the line is a type and nothing else. A lone word such as `Results.` is a description.
fn is_bare_type(item: &Item<'_, '_>, body: &[Line<'_>]) -> bool {
    let text = item.head.trim_end_matches('.');
    let is_alone = entries::items(body).nth(1).is_none();
    let is_marked = text.contains(['[', '.'])
        || text.contains("class:`")
        || text.chars().skip(1).any(char::is_uppercase) && !text.contains(' ');
    is_alone && types::is_strict(text) && (types::is_plain(text) || is_marked)
}

/// NumPy's style: an entry for each item of the result, with or without a name.
pub(super) fn read_listed(body: &[Line<'_>], kind: Kind, collector: &mut Collector<'_>) {
    let body = lines::skip_blank(body);
    let Some(first) = body.first() else { return };
    let mut fields: Vec<Field> = Vec::new();
    let (mut follows_prose, mut is_unclear) = (false, false);
    for item in entries::items(body) {
        let listed = listed_fields(&item, body, collector);
        // Prose before an entry tells when that one applies, so the entries are no tuple.
        is_unclear |= follows_prose && !listed.is_empty();
        follows_prose |= listed.is_empty();
        fields.extend(listed);
    }
    is_unclear |= fields.len() > 1 && !make_a_tuple(&fields);
    if is_unclear || fields.is_empty() {
        if fields.is_empty() && kind == Kind::Return {
            collector.marked_return = marked_type(&lines::paragraph("", body));
        }
        fields = vec![collector.field(first.number, None, "", body)];
    }
    collector.add_results(kind, fields);
}

/// The results that one item lists: none if it is prose.
fn listed_fields(item: &Item<'_, '_>, body: &[Line<'_>], collector: &Collector<'_>) -> Vec<Field> {
    let field = |type_text, text| collector.field(item.line.number, type_text, text, item.below);
    let Some((head, tail)) = split_colon(&item.head) else {
        let is_type = if item.has_text_below() {
            types::opens_with_phrase(&item.head)
        } else {
            let is_first = body.first().is_some_and(|line| line.number == item.line.number);
            let is_wrapped =
                || body.get(1).is_some_and(|line| !line.is_blank() && !types::is_strict(line.text));
            if is_first {
                types::opens_with_phrase(&item.head) && !is_wrapped()
            } else {
                types::is_plain(&item.head) && !item.head.ends_with('.')
            }
        };
        return if is_type { vec![field(Some(&item.head), "")] } else { Vec::new() };
    };
    if types::is_plain(head)
        && !types::is_plain(tail)
        && !(item.has_text_below() && types::opens_with_phrase(tail))
    {
        return vec![field(Some(head), tail)];
    }
    let Some(entry) = item.entry(Layout::TypeAfterColon) else {
        return match split_type(&item.head) {
            // `(a, b) : tuple` names the items and types the whole.
            _ if head.starts_with(['(', '[']) && is_whole_tuple(tail) => vec![field(Some(tail), "")],
            Some((type_text, text)) if type_text.contains(['.', '[', '`']) => {
                vec![field(Some(type_text), text)]
            }
            // The name is several words.
            _ if !head.starts_with(['(', '['])
                && types::is_phrase(head)
                && types::is_plain(tail)
                && !is_label(head) =>
            {
                vec![field(Some(tail), "")]
            }
            _ => Vec::new(),
        };
    };
    let field = field(entry.type_text, entry.text);
    if entry.labels.len() > 1 && entry.type_text.is_some_and(is_whole_tuple) {
        return vec![field];
    }
    // In `a, b : int, str` and `a, b : int and str` each name has its own type.
    let own_types = entry
        .type_text
        .map(|text| split_commas(text).into_iter().flat_map(|it| it.split(" and ")).collect::<Vec<_>>());
    let own_types = own_types.filter(|types| types.len() == entry.labels.len());
    let own_types = own_types.filter(|_| field.required.is_none());
    let labelled = entry.labels.into_iter().enumerate().map(|(index, label)| {
        let own = own_types.as_ref().and_then(|types| types.get(index)).map(|text| (*text).to_owned());
        Field { type_text: own.or_else(|| field.type_text.clone()), ..field.clone() }.labelled(label)
    });
    labelled.collect()
}

fn is_whole_tuple(type_text: &str) -> bool {
    type_text.starts_with('(') && type_text.ends_with(')')
        || words(type_text).take(2).any(|word| is_one_of(word, &["tuple", "pair", "triple"]))
}

/// Several entries are no tuple if some come only on request, or are cases or parts of one value.
fn make_a_tuple(fields: &[Field]) -> bool {
    let mut names = FxHashSet::default();
    fields.iter().all(|field| {
        let type_text = field.type_text.as_deref().unwrap_or_default();
        let is_distinct =
            if field.name.is_empty() { !is_whole_tuple(type_text) } else { names.insert(&field.name) };
        is_distinct && field.required != Some(false) && !matches!(type_text, "None" | "True" | "False")
    })
}

//! Tagged fields: Sphinx's `:param x:`, epytext's `@param x:` and pydoctor's consolidated `:Parameters:`.

use super::collector::{Collector, Kind};
use super::entries::{self, Layout};
use super::lines::{self, Line};
use super::prose::marked_type;
use super::text::{Label, parse_label, parse_labels, split_colon, split_commas, split_parentheses};
use super::{heads, types};

#[derive(Clone, Copy)]
enum Tag {
    One(Kind),
    /// `:rtype:` or `:ytype:`.
    ResultType(Kind),
    /// `:vartype:`.
    AttributeType,
    /// A whole list of entries.
    Consolidated(Kind),
    Sig,
    Inherits,
}

impl Tag {
    fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "param" | "parameter" | "arg" | "argument" => Self::One(Kind::Parameter),
            "keyword" | "key" | "kwarg" | "kwparam" => Self::One(Kind::Keyword),
            "var" | "ivar" | "cvar" | "attribute" => Self::One(Kind::Attribute),
            "type" | "paramtype" | "kwtype" => Self::One(Kind::Type),
            "vartype" => Self::AttributeType,
            "return" | "returns" => Self::One(Kind::Return),
            "yield" | "yields" => Self::One(Kind::Yield),
            "raise" | "raises" | "except" | "exception" | "throws" => Self::One(Kind::Raise),
            "rtype" | "returntype" => Self::ResultType(Kind::Return),
            "ytype" | "yieldtype" => Self::ResultType(Kind::Yield),
            "parameters" | "params" | "arguments" | "args" => Self::Consolidated(Kind::Parameter),
            "keywords" => Self::Consolidated(Kind::Keyword),
            "variables" | "ivariables" | "cvariables" | "attributes" => Self::Consolidated(Kind::Attribute),
            "types" => Self::Consolidated(Kind::Type),
            "exceptions" => Self::Consolidated(Kind::Raise),
            "sig" => Self::Sig,
            "inherits" => Self::Inherits,
            _ => return None,
        })
    }
}

/// `:tag argument: text`.
struct Marker<'a> {
    tag: Tag,
    argument: &'a str,
    text: &'a str,
}

fn marker<'a>(line: &Line<'a>) -> Option<Marker<'a>> {
    let rest = line.text.strip_prefix([':', '@']).filter(|_| !line.is_code)?;
    let (name, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_alphabetic).count());
    // `:keyword:`for`` is a role that happens to open a line.
    if !after.starts_with([' ', '\t', ':']) || after.starts_with(":`") && name.eq_ignore_ascii_case("keyword")
    {
        return None;
    }
    let tag = Tag::named(name)?;
    let (head, text) = split_colon(rest)?;
    Some(Marker { tag, argument: head.get(name.len()..)?.trim_start(), text })
}

pub(super) fn opens_field(line: &Line<'_>) -> bool {
    marker(line).is_some()
}

/// Reads the field that opens `lines`, if one does, and counts its lines.
pub(super) fn read(lines: &[Line<'_>], collector: &mut Collector<'_>) -> Option<usize> {
    let (line, rest) = lines.split_first()?;
    let Marker { tag, argument, text } = marker(line)?;
    let below = lines::take_block(rest, |next| next[0].indent <= line.indent || opens_field(&next[0]));
    let body = || lines::paragraph(text, below);
    match tag {
        Tag::One(Kind::Type) if argument.is_empty() => {
            collector.parsed.summary_type = Some(body()).filter(|text| !text.is_empty());
        }
        Tag::One(Kind::Type) | Tag::AttributeType => {
            let kind = if let Tag::One(kind) = tag { kind } else { Kind::Attribute };
            let field = collector.field(line.number, Some(&body()), "", &[]);
            for label in parse_labels(argument)? {
                collector.add(kind, field.clone().labelled(label));
            }
        }
        Tag::One(kind @ (Kind::Return | Kind::Yield)) => {
            if kind == Kind::Return {
                collector.marked_return = marked_type(&body());
            }
            collector.add(kind, collector.field(line.number, None, text, below));
        }
        Tag::One(Kind::Raise) if argument.is_empty() => {
            let (type_text, text) = heads::split_exception(text);
            collector.add(Kind::Raise, collector.field(line.number, type_text, text, below));
        }
        Tag::One(Kind::Raise) => {
            collector.add(Kind::Raise, collector.field(line.number, Some(argument), text, below))
        }
        Tag::Consolidated(kind) if argument.is_empty() => {
            let first =
                Line { text, indent: lines::skip_blank(below).first().map_or(0, |it| it.indent), ..*line };
            let body: Vec<Line> = std::iter::once(first).chain(below.iter().copied()).collect();
            entries::read(&body, kind, Layout::TypeAfterColon, collector);
        }
        Tag::One(kind) | Tag::Consolidated(kind) => {
            let (labels, type_text) = typed_labels(argument)?;
            let type_text = type_text.or_else(|| heads::opening_type(text));
            let field = collector.field(line.number, type_text, text, below);
            for label in labels {
                collector.add(kind, field.clone().labelled(label));
            }
        }
        Tag::ResultType(kind) => {
            let body = body();
            let items = heads::tuple_items(&body);
            let fields = items.iter().map(|item| collector.field(line.number, Some(item), "", &[])).collect();
            collector.add_results(kind, fields);
        }
        Tag::Sig => collector.parsed.sig = Some(body()),
        Tag::Inherits => {
            let target = types::strip_markup(&body()).unwrap_or_default();
            collector.parsed.inherits = target
                .split_whitespace()
                .next()
                .map(|name| name.trim_end_matches(['(', ')', '.']).to_owned());
        }
    }
    Some(1 + below.len())
}

/// Reads `name`, `a, b`, `type name` or `name (type)`.
fn typed_labels(argument: &str) -> Option<(Vec<Label>, Option<&str>)> {
    if let Some(labels) = parse_labels(argument) {
        return Some((labels, None));
    }
    if let Some(start) = argument.find('(')
        && let Some((type_text, "")) = split_parentheses(&argument[start..])
    {
        return Some((parse_labels(argument[..start].trim_end())?, Some(type_text)));
    }
    let (type_text, name) = argument.rsplit_once([' ', '\t'])?;
    // Where the colon after the name is forgotten, the description runs up to some later colon.
    let is_type = split_commas(type_text).into_iter().all(types::is_phrase);
    Some((vec![parse_label(name).filter(|_| is_type)?], Some(type_text)))
}

//! Gathers the fields that the styles find, and merges those that speak of one thing.
//!
//! Invariant: where two fields disagree, the first to give a type keeps it.

use rustc_hash::FxHashMap;

use super::heads;
use super::lines::{self, Line};
use super::parsed::{Field, Parsed};
use super::text::{Label, is_one_of, words};

/// What a field or a section documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Parameter,
    Keyword,
    Attribute,
    /// The type of a parameter or attribute that is described elsewhere.
    Type,
    Return,
    Yield,
    /// What is sent to a generator.
    Receive,
    Raise,
}

#[derive(Default)]
struct NamedFields {
    fields: Vec<Field>,
    positions: FxHashMap<String, usize>,
}

impl NamedFields {
    fn add(&mut self, field: Field) {
        match self.positions.get(&field.name) {
            Some(&position) => self.fields[position].absorb(field),
            None => {
                self.positions.insert(field.name.clone(), self.fields.len());
                self.fields.push(field);
            }
        }
    }

    fn has(&self, field: &Field) -> bool {
        self.positions.contains_key(&field.name)
    }
}

impl Field {
    fn absorb(&mut self, other: Field) {
        if self.type_text.is_none() && other.type_text.is_some() {
            (self.type_text, self.line) = (other.type_text, other.line);
        }
        if self.description.is_empty() {
            self.description = other.description;
        }
        self.stars = self.stars.max(other.stars);
        self.required = self.required.or(other.required);
        self.is_keyword |= other.is_keyword;
    }

    pub(super) fn labelled(self, label: Label) -> Self {
        Self { name: label.name, stars: label.stars, ..self }
    }
}

/// How much of a docstring's text is kept.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Detail {
    #[default]
    Types,
    /// The descriptions of fields too.
    Fields,
    /// The text outside the fields too.
    All,
}

#[derive(Default)]
pub(super) struct Collector<'a> {
    detail: Detail,
    prose: Vec<Line<'a>>,
    parameters: NamedFields,
    attributes: NamedFields,
    types: Vec<Field>,
    /// The type that the description of the return names. Any stated type beats it.
    pub marked_return: Option<String>,
    /// The parts that need no merging.
    pub parsed: Parsed,
}

impl<'a> Collector<'a> {
    pub(super) fn new(detail: Detail) -> Self {
        Self { detail, ..Self::default() }
    }

    pub(super) fn add_prose(&mut self, line: Line<'a>) {
        // The summary may hold a type.
        if self.detail == Detail::All || line.number <= 1 {
            self.prose.push(line);
        }
    }

    /// A nameless field whose description begins with `first` and goes on `below`.
    pub(super) fn field(&self, line: u32, type_text: Option<&str>, first: &str, below: &[Line<'_>]) -> Field {
        let type_text = type_text.map(str::trim).filter(|text| !text.is_empty());
        Field {
            type_text: type_text.map(str::to_owned),
            description: if self.detail != Detail::Types { lines::join(first, below) } else { String::new() },
            required: type_text.and_then(required_by_type).or_else(|| required_by_description(first, below)),
            line,
            ..Field::default()
        }
    }

    pub(super) fn add(&mut self, kind: Kind, field: Field) {
        match kind {
            Kind::Parameter => self.parameters.add(field),
            Kind::Keyword => self.parameters.add(Field { is_keyword: field.stars == 0, ..field }),
            Kind::Attribute => self.attributes.add(field),
            Kind::Type => self.types.push(field),
            Kind::Raise => self.parsed.raises.push(Field { required: None, ..field }),
            Kind::Return | Kind::Yield | Kind::Receive => self.add_results(kind, vec![field]),
        }
    }

    /// Adds one account of what is returned or yielded: a value, or the items of a tuple.
    pub(super) fn add_results(&mut self, kind: Kind, mut fields: Vec<Field>) {
        let known = match kind {
            Kind::Yield => &mut self.parsed.yields,
            Kind::Receive => &mut self.parsed.receives,
            _ => &mut self.parsed.returns,
        };
        fields.iter_mut().for_each(|field| field.required = None);
        if known.len() <= 1
            && known.iter().all(|field| field.type_text.is_none())
            && fields.len() > known.len()
        {
            std::mem::swap(known, &mut fields);
        }
        if let (Some(first), Some(other), true) = (known.first_mut(), fields.pop(), fields.is_empty()) {
            first.absorb(other);
        }
    }

    pub(super) fn finish(mut self) -> Parsed {
        for field in self.types {
            let is_attribute = self.attributes.has(&field);
            if is_attribute {
                self.attributes.add(field.clone());
            }
            if !is_attribute || self.parameters.has(&field) {
                self.parameters.add(field);
            }
        }
        let mut parsed = self.parsed;
        (parsed.parameters, parsed.attributes) = (self.parameters.fields, self.attributes.fields);
        if let [only] = parsed.returns.as_mut_slice() {
            only.type_text = only.type_text.take().or(self.marked_return);
        }
        let summary =
            self.prose.iter().find(|line| !line.is_blank()).filter(|it| it.number <= 1 && !it.is_code);
        if parsed.summary_type.is_none() {
            parsed.summary_type =
                summary.and_then(|line| heads::split_type(line.text)).map(|it| it.0.to_owned());
        }
        if self.detail == Detail::All {
            parsed.description = lines::join("", &self.prose);
        }
        parsed
    }
}

/// What `int, optional` or `int (required)` says. `Optional[int]` and `{"default"}` say nothing.
fn required_by_type(text: &str) -> Option<bool> {
    text.split([' ', ',', '(', ')', '=', ':', '.', ';']).find_map(|word| match word.trim_start_matches('[') {
        word if is_one_of(word, &["optional", "default", "defaults"]) => Some(false),
        word => word.eq_ignore_ascii_case("required").then_some(true),
    })
}

/// What `(required)` or `(optional)` says anywhere in the first paragraph, or `Optional.` at its start.
fn required_by_description(first: &str, below: &[Line<'_>]) -> Option<bool> {
    let meaning =
        |word: &str| is_one_of(word, &["required", "optional"]).then(|| word.starts_with(['r', 'R']));
    let below = below.iter().take_while(|line| !line.is_blank()).map(|line| line.text);
    let mut texts = std::iter::once(first).chain(below).filter(|text| !text.is_empty()).peekable();
    let opening = texts.peek().and_then(|text| {
        let word = words(text).next()?;
        text.strip_prefix(word)?.starts_with(['.', ':', ',', ';']).then(|| meaning(word))?
    });
    let mut remarks = texts.flat_map(|text| text.split('(').skip(1));
    opening.or_else(|| remarks.find_map(|remark| meaning(remark.split_once([')', ','])?.0)))
}

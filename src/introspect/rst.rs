//! Collects the signatures that Sphinx directives give in `.rst` files.

use std::collections::BTreeMap;

use camino::Utf8Path;

use super::signature::{self, Signature};

/// A callable's name, after its class's where it has one.
type Key = (Option<String>, String);

#[derive(Default)]
pub(super) struct Manual {
    /// `None` where two directives disagree.
    entries: BTreeMap<Key, Option<Vec<Signature>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Directive {
    Function,
    Method,
    Class,
}

impl Manual {
    /// Reads every `.rst` file below `folder`. An error says what could not be read.
    pub(super) fn load(folder: &Utf8Path) -> Result<Self, String> {
        let mut manual = Self::default();
        for entry in ignore::WalkBuilder::new(folder).standard_filters(false).hidden(true).build() {
            let path = entry.map_err(|error| error.to_string())?.into_path();
            if path.extension().is_some_and(|it| it == "rst") && path.is_file() {
                let bytes = std::fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
                manual.add(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}'));
            }
        }
        Ok(manual)
    }

    pub(super) fn add(&mut self, text: &str) {
        let text = text.replace("\\\r\n", " ").replace("\\\n", " ");
        // The classes whose bodies we are in, each with its indentation.
        let mut classes: Vec<(usize, &str)> = Vec::new();
        let mut lines = text.lines().peekable();
        while let Some(line) = lines.next() {
            let indentation = line.len() - line.trim_start().len();
            if indentation < line.len() {
                classes.truncate(classes.partition_point(|(outer, _)| *outer < indentation));
            }
            let Some((directive, first)) = directive(line) else { continue };
            let is_more = |next: &&str| {
                next.len() - next.trim_start().len() > indentation
                    && next.contains('(')
                    && !next.trim_start().starts_with([':', '.'])
            };
            let mut found: BTreeMap<Key, Vec<Signature>> = BTreeMap::new();
            for entry in std::iter::once(first).chain(std::iter::from_fn(|| lines.next_if(is_more))) {
                let Some(at) = entry.find('(') else { continue };
                let mut path = entry[..at].trim().rsplit('.');
                let name = path.next().unwrap_or_default().to_owned();
                let owner = match directive {
                    Directive::Method => path.next().or(classes.last().map(|(_, class)| *class)).or(Some("")),
                    Directive::Function => classes.last().map(|(_, class)| *class),
                    Directive::Class => None,
                };
                let signatures = signature::parse(&entry[at..].replace("\\*", "*"));
                found.entry((owner.map(str::to_owned), name)).or_default().extend(signatures);
            }
            for (key, signatures) in found.into_iter().filter(|(_, signatures)| !signatures.is_empty()) {
                let known = self.entries.entry(key).or_insert_with(|| Some(signatures.clone()));
                known.take_if(|known| *known != signatures);
            }
            if directive == Directive::Class {
                let path = first.split('(').next().unwrap_or_default();
                classes.push((indentation, path.trim().rsplit('.').next().unwrap_or_default()));
            }
        }
    }

    /// A class's own signature is found as a function's is.
    pub(super) fn signatures(&self, class: Option<&str>, name: &str) -> &[Signature] {
        let find = |class: Option<&str>| self.entries.get(&(class.map(str::to_owned), name.to_owned()));
        // A method that is documented with no class is under the empty name.
        let entry = find(class).or_else(|| class.and_then(|_| find(Some(""))));
        entry.and_then(Option::as_deref).unwrap_or_default()
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Signature> {
        self.entries.values().flatten().flatten()
    }

    /// The text of every type, for the probe to look up.
    pub(super) fn mentions(&self) -> String {
        let types =
            self.all().flat_map(|it| it.parameters.iter().map(|it| &it.annotation).chain([&it.returns]));
        types.flatten().flat_map(|text| [text.as_str(), "\n"]).collect()
    }
}

fn directive(line: &str) -> Option<(Directive, &str)> {
    let (name, argument) = line.trim_start().strip_prefix(".. ")?.split_once("::")?;
    let directive = match name.trim().trim_start_matches("py:") {
        "function" => Directive::Function,
        "method" | "classmethod" | "staticmethod" => Directive::Method,
        "class" | "exception" => Directive::Class,
        _ => return None,
    };
    Some((directive, argument.trim()))
}

//! The JSON Schema of the settings, for editors.

use clap::ValueEnum;
use serde_json::{Map, Value, json};

use super::ModuleSettings;
use super::entry::name_of;
use super::keys::{ChosenLevel, Key, MODULE_KEYS, PROJECT_KEYS, adjustable_codes};
use super::options::{LINE_LENGTHS, TARGET_MINORS};

/// The values that a key takes. A function of the default settings gives the key's default.
pub(super) enum Shape {
    Switch(fn(&ModuleSettings) -> bool),
    Choice(fn() -> Vec<String>, fn(&ModuleSettings) -> String),
    String,
    /// A list, or a lone one.
    Strings,
    Version,
    LineLength,
    TypeMap,
    Levels,
    Overrides,
}

pub(super) fn choices<T: ValueEnum>() -> Vec<String> {
    T::value_variants().iter().map(name_of).collect()
}

/// Describes `stubgen.toml`, and so `[tool.stubgen]`.
pub(crate) fn schema() -> Value {
    let definitions: Map<_, _> =
        PROJECT_KEYS.iter().map(definition).chain(MODULE_KEYS.iter().map(definition)).collect();
    let head = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "stubgen",
        "description": "The settings in stubgen.toml, or under [tool.stubgen] in pyproject.toml.",
    });
    let keys = table(definitions.keys().map(|name| reference(name)));
    joined(joined(head, keys), json!({ "definitions": definitions }))
}

fn definition<T>(key: &Key<T>) -> (String, Value) {
    (key.name.to_owned(), joined(json!({ "description": key.about }), values(&key.shape)))
}

fn reference(name: &str) -> (&str, Value) {
    (name, json!({ "$ref": format!("#/definitions/{name}") }))
}

fn values(shape: &Shape) -> Value {
    match shape {
        Shape::Switch(default) => {
            json!({ "type": "boolean", "default": default(&ModuleSettings::default()) })
        }
        Shape::Choice(all, default) => {
            json!({ "enum": all(), "default": default(&ModuleSettings::default()) })
        }
        Shape::String => json!({ "type": "string" }),
        Shape::Strings => json!({ "type": ["array", "string"], "items": { "type": "string" } }),
        Shape::Version => {
            let spelled = |prefix| TARGET_MINORS.map(move |minor| format!("{prefix}{minor}"));
            json!({ "enum": spelled("3.").chain(spelled("py3")).collect::<Vec<_>>() })
        }
        Shape::LineLength => {
            json!({ "type": "integer", "minimum": LINE_LENGTHS.start(), "maximum": LINE_LENGTHS.end() })
        }
        Shape::TypeMap => {
            json!({ "type": "object", "additionalProperties": { "type": "string", "minLength": 1 } })
        }
        Shape::Levels => {
            let mut codes: Vec<_> = adjustable_codes().map(|code| code.name).collect();
            codes.sort_unstable();
            let level = json!({ "enum": choices::<ChosenLevel>() });
            table(codes.into_iter().map(|code| (code, level.clone())))
        }
        Shape::Overrides => {
            let about = json!({ "description": "Globs of the sources that this table is for." });
            let files = ("files", joined(about, values(&Shape::Strings)));
            let keys = [files].into_iter().chain(MODULE_KEYS.iter().map(|key| reference(key.name)));
            json!({ "type": "array", "items": joined(table(keys), json!({ "required": ["files"] })) })
        }
    }
}

/// A table of just these keys. Their snake_case spellings are patterns, which an editor accepts but does not offer.
fn table<'a>(keys: impl Iterator<Item = (&'a str, Value)>) -> Value {
    let (mut properties, mut patterns) = (Map::new(), Map::new());
    for (name, value) in keys {
        if name.contains('-') {
            patterns.insert(format!("^{}$", name.replace('-', "_")), value.clone());
        }
        properties.insert(name.to_owned(), value);
    }
    json!({ "type": "object", "properties": properties, "patternProperties": patterns, "additionalProperties": false })
}

fn joined(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

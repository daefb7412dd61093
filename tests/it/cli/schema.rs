//! The JSON Schema of the settings, and the manual's agreement with the program.

use std::path::Path;

use serde_json::Value;

use super::SOURCE;
use super::sandbox::Sandbox;

fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name)).unwrap()
}

fn schema() -> Value {
    Sandbox::new(&[]).run(&["schema"]).exits(0).json()
}

#[test]
fn the_published_schema_is_the_programs() {
    let published: Value = serde_json::from_str(&page("stubgen.schema.json")).unwrap();
    assert!(published == schema(), "run `cargo run -- schema > docs/stubgen.schema.json`");
}

/// Each value that a definition names, as TOML.
fn samples(definition: &Value) -> Vec<String> {
    let named = definition["enum"].as_array().into_iter().flatten();
    let bounds = ["default", "minimum", "maximum"].iter().filter_map(|word| definition.get(word));
    let nested = definition["properties"].as_object().into_iter().flatten().flat_map(|(key, inner)| {
        samples(inner).into_iter().map(move |value| format!("{{ {key} = {value} }}"))
    });
    named.chain(bounds).map(Value::to_string).chain(nested).collect()
}

#[test]
fn the_program_takes_what_the_schema_offers() {
    let project = Sandbox::new(&[("a.py", SOURCE)]);
    for (key, definition) in schema()["definitions"].as_object().unwrap() {
        for value in samples(definition) {
            project.write("stubgen.toml", format!("{key} = {value}"));
            // It reads the settings, and then stops.
            project.run(&["init"]).exits(0);
        }
        project.write("stubgen.toml", format!("{key} = [[]]"));
        project.run(&["init"]).exits(2).says(&format!("invalid `{key}`"));
    }
}

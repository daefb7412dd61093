//! `inspect` says why a slot is blank or was widened.

use serde_json::Value;

use super::sandbox::Sandbox;

const SOURCE: &str = r#"
import functools

def logged(function):
    @functools.wraps(function)
    def wrapper(*args, verbose=False, **kwargs):
        return function(*args, **kwargs)
    return wrapper

@logged
def fire(tiles, recipe, heat=900, data=False, default=0, door=True):
    """:param recipe: how
    :type recipe: str or glaze card
    """
    print(tiles.rows[data], recipe, heat, door)
    return tiles.find(default) or default

def daily(tiles):
    fire(tiles, "raku", heat=950.5)

LATEST = daily(None).result
"#;

fn code(reason: &Value) -> &str {
    reason["code"].as_str().unwrap_or("-")
}

#[test]
fn each_blank_or_widened_slot_has_its_reason() {
    let project = Sandbox::new(&[("kiln.py", SOURCE)]);
    let answer = project.run(&["inspect", "kiln.fire"]).exits(0).json();
    let signature = &answer["signatures"][0];
    let parameters = signature["parameters"].as_array().unwrap();
    let codes: Vec<_> = parameters.iter().take(6).map(|it| code(&it["reason"])).collect();
    assert_eq!(codes, ["no-evidence", "unread-docstring", "call", "usage", "fallback", "-"]);
    assert_eq!(parameters[2]["type"]["text"], "float");
    assert_eq!(parameters[2]["reason"]["text"], "a call in the package passes another type");
    assert_eq!(code(&signature["returns_reason"]), "values");
    assert_eq!(signature["changed_by"], serde_json::json!(["logged"]));
    assert_eq!(code(&project.run(&["inspect", "kiln.LATEST"]).exits(0).json()["reason"]), "values");
}

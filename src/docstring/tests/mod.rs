//! Tests of the styles and the grammar, through the interface that generation uses.

mod meanings;
mod properties;
mod styles;
mod types;

use super::everyday_word;
use crate::model::Expr;

/// Resolves names as a project `kiln` would that has a few classes and uses NumPy.
fn lookup(name: &str) -> Option<Expr> {
    let among = |names: &str, wanted: &str| names.split(' ').any(|it| it == wanted);
    let typing = name.strip_prefix("typing.").unwrap_or(name);
    let class = name.strip_prefix("kiln").unwrap_or(name).trim_start_matches('.');
    match name {
        "glaze recipe" | "list of secrets" | "raku-like" => Some(Expr::reference("kiln", "Recipe")),
        "numpy.ndarray" | "np.ndarray" => Some(Expr::reference("numpy", "ndarray")),
        "array" | "array.array" => Some(Expr::reference("array", "array")),
        "time" | "datetime.time" => Some(Expr::reference("datetime", "time")),
        "Path" => Some(Expr::reference("pathlib", "Path")),
        "os.PathLike" | "numbers.Real" | "numbers.Integral" => {
            name.split_once('.').map(|(module, name)| Expr::reference(module, name))
        }
        "Event" => Some(Expr::reference("threading", "Event")),
        _ if among("object type range complex", name) => Some(Expr::builtin(name)),
        _ if among("Optional Union Literal Annotated Final Callable Type Concatenate", typing) => {
            Some(Expr::typing(typing))
        }
        _ if among("Tile Hue Shelf Name Entity Größe", class) => Some(Expr::reference("kiln", class)),
        _ => everyday_word(name),
    }
}

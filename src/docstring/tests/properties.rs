//! What holds for any text.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::lookup;
use crate::docstring::{
    Parsed, Slot, TypeError, field_type, parse, parse_sig, parse_sig_alias, parse_type, parse_types_only,
};
use crate::model::{Expr, parse_annotation};

#[rustfmt::skip]
const TYPE_PIECES: &[&str] = &[
    "int", "str", "float", "None", "True", "list", "dict", "tuple", "pair", "3-tuple", "callable", "array",
    "uint8", "Tile", "Größe", "Hue.RED", "nodes", "Optional", "Union", "Literal", "Callable", "Annotated",
    " of ", " of ", " or ", ", ", ", ", " | ", " to ", " ", " ", "[", "]", "(", ")", "{", "}", "<", ">", ": ",
    "->", "...", ".", "-", "*", "=", "'a'", "b'é'", "\"", "'", "\\", "-2", "0.5", "1e999", "`", "``",
    ":class:", "C{", "~", "optional", "default", " shape ", " dtype ", "one of ", " with ", " class", "é",
    "中", "\u{a0}",
];

#[rustfmt::skip]
const DOCSTRING_PIECES: &[&str] = &[
    "\n", "\n", "\n", "\n    ", "\n    ", "\n        ", "\r\n", "\t", " ", ":param ", ":type ", ":rtype:",
    ":return: ", ":raises", "@ivar ", ":Parameters:", ":Types:", ":sig:", "@inherits:", "Args:", "Returns:",
    "Raises:", "Parameters\n---\n", "Returns\n===\n", "Examples\n---\n", ">>> ", "```", "::", ".. ", "a", "b",
    "é", "中", "\u{a0}", "**kw", "\\*", "int", "a `Tile`", " as a ", "list of ", ":class:", "`", ":", ": ",
    " : ", ", ", "(", ")", "[", "{", "- ", " -- ", "(required)", "If a ", "may also be ", " or ", ". ",
];

/// Text made of pieces that mean something, with arbitrary characters among them.
fn text_of(pieces: &'static [&str], most: usize) -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        12 => select(pieces).prop_map(str::to_owned),
        1 => any::<char>().prop_map(String::from),
    ];
    prop::collection::vec(piece, 0..most).prop_map(|pieces| pieces.concat())
}

/// Text whose brackets pair up, so that much of it is accepted.
fn nested_text() -> impl Strategy<Value = String> {
    let names = TYPE_PIECES.iter().copied().filter(|piece| piece.len() > 2 && !piece.starts_with(' '));
    let forms = [
        "A[B]",
        "A[B, C]",
        "A[[B], C]",
        "A(B)",
        "A of B",
        "A or B",
        "A, B",
        "(A, B)",
        "{A, B}",
        "{A: B}",
        "[A]",
        "A B",
        "(A) -> B",
        "A of B to C",
    ];
    select(names.collect::<Vec<_>>()).prop_map(str::to_owned).prop_recursive(4, 24, 3, move |inner| {
        (select(forms.to_vec()), [inner.clone(), inner.clone(), inner]).prop_map(|(form, parts)| {
            let fill = |c: char| "ABC".find(c).map_or_else(|| c.to_string(), |index| parts[index].clone());
            form.chars().map(fill).collect()
        })
    })
}

/// Whether a type checker takes `expr` for a type, given that its names are classes.
fn is_type(expr: &Expr) -> bool {
    let is_value = |value: &Expr| {
        matches!(
            value,
            Expr::Str(_) | Expr::Bytes(_) | Expr::Bool(_) | Expr::Unary('-', _) | Expr::Attribute(..)
        ) || matches!(value, Expr::Number(_, digits) if digits.parse::<u64>().is_ok())
    };
    match (expr, expr.head().last_name(), expr.arguments()) {
        (Expr::None, ..) => true,
        (Expr::Union(members), ..) => members.len() > 1 && members.iter().all(is_type),
        (Expr::Ref(_), name, _) => !matches!(name, Some("Optional" | "Union" | "Literal" | "Annotated")),
        (Expr::Subscript(head, _), name, arguments) => match (name, arguments) {
            (Some("Literal"), values) => !values.is_empty() && values.iter().all(is_value),
            (Some("Callable"), [Expr::Ellipsis, returned]) => is_type(returned),
            (Some("Callable"), [Expr::List(items), returned]) => items.iter().chain([returned]).all(is_type),
            (Some("Callable"), [inputs, returned]) if inputs.head().last_name() == Some("Concatenate") => {
                is_type(returned)
            }
            (Some("Callable"), _) => false,
            (Some("tuple"), [item, Expr::Ellipsis]) => is_type(item),
            (Some("tuple"), items) => items.iter().all(is_type),
            _ => {
                head.is_dotted_name()
                    && is_type(head)
                    && !arguments.is_empty()
                    && arguments.iter().all(is_type)
            }
        },
        _ => false,
    }
}

fn check_type(text: &str) {
    if let Ok(found) = parse_type(text, &mut lookup) {
        let printed = found.expr.to_string();
        assert!(is_type(&found.expr) && parse_annotation(&printed).is_some(), "{text:?} gave {printed}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_accepted_type_is_a_valid_annotation(
        text in prop_oneof![text_of(TYPE_PIECES, 10), nested_text(), any::<String>()]
    ) {
        check_type(&text);
    }

    #[test]
    fn a_signature_is_split_into_types_that_are_not_empty(inside in text_of(TYPE_PIECES, 10)) {
        let sig = format!("({inside}) -> {inside}");
        if let Some((parameters, returned)) = parse_sig(&sig) {
            prop_assert!(!returned.is_empty() && !parameters.contains(&""));
        }
        let alias = parse_sig_alias(&inside);
        prop_assert!(alias.is_none_or(|(name, value)| !name.is_empty() && !value.is_empty()));
    }

    #[test]
    fn both_parsers_find_the_same_sound_fields(
        text in prop_oneof![9 => text_of(DOCSTRING_PIECES, 30), 1 => any::<String>()]
    ) {
        let mut parsed = parse(&text);
        for field in parsed.parameters.iter().chain(&parsed.attributes) {
            prop_assert!(ruff_python_stdlib::identifiers::is_identifier(&field.name));
        }
        parsed.description.clear();
        let Parsed { parameters, attributes, returns, yields, receives, raises, .. } = &mut parsed;
        for field in [parameters, attributes, returns, yields, receives, raises].into_iter().flatten() {
            prop_assert!((field.line as usize) < text.split('\n').count());
            for slot in [Slot::Parameter, Slot::Result] {
                prop_assert!(field_type(field, slot, &mut lookup).iter().all(is_type));
            }
            field.description.clear();
            field.type_text.iter().for_each(|text| check_type(text));
        }
        prop_assert_eq!(parse_types_only(&text), parsed);
    }
}

#[test]
fn a_deep_type_is_refused_without_work() {
    for (depth, open, close) in
        [(100_000, "list[", "]"), (100_000, "list of ", ""), (100_000, "(", ")"), (300, "list[", "]")]
    {
        let text = format!("{}int{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(parse_type(&text, &mut |name| panic!("{name} was looked up")), Err(TypeError::NotAType));
    }
}

#[test]
fn work_and_size_are_bounded_where_no_bracket_shows_the_depth() {
    for piece in
        ["list of ", "8-tuple of ", "list or set or tuple of ", "dict of str to ", "instance of ", "() -> "]
    {
        let text = format!("{}int", piece.repeat(1900 / piece.len()));
        let mut lookups = 0;
        let reading = parse_type(&text, &mut |name| {
            lookups += 1;
            lookup(name)
        });
        assert!(lookups < 1000 && reading.map_or(0, |found| found.expr.size()) < 1000, "{piece}");
        check_type(&text);
    }
}

#[test]
fn a_huge_docstring_is_read_whole() {
    let fields: String =
        (0..20_000).map(|number| format!(":param a{number}: x\n:type a{number}: int\n")).collect();
    let parsed = parse_types_only(&fields);
    assert_eq!(parsed.parameters.iter().filter(|field| field.type_text.is_some()).count(), 20_000);
}

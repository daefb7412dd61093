//! The parsers of signature lines, types and `.rst` files, on examples and on generated text.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rustc_hash::FxHashMap;

use super::declare::Declarer;
use super::report::Place;
use super::rst::Manual;
use super::signature::Signature;
use super::types::Types;
use super::{doc_lines, overloads, parse_signatures};
use crate::model::{ModuleName, Parameter, parse_module};

/// What the probe would have found.
fn names() -> FxHashMap<String, Place> {
    let modules = [
        ("builtins", "int float str bool bytes object list dict tuple"),
        ("typing", "Optional Union List Literal Annotated SupportsInt SupportsFloat SupportsIndex"),
        ("collections.abc", "Callable Sequence Set"),
        ("numpy", "ndarray"),
        ("os", "PathLike"),
        ("m", "Tile Tile.Glaze"),
    ];
    let mut names = FxHashMap::default();
    for (module, members) in modules {
        for member in members.split(' ') {
            let place = || Place {
                module: module.into(),
                path: member.split('.').map(str::to_owned).collect(),
                is_generic: module == "os",
            };
            names.insert(format!("{module}.{member}"), place());
            if module != "numpy" {
                names.insert(member.to_owned(), place());
            }
        }
    }
    names
}

fn written(signatures: &[Signature]) -> Vec<String> {
    let (names, module, manual) = (names(), ModuleName::new("m"), Manual::default());
    let mut declarer =
        Declarer::new(Types { names: &names, module: &module, target_minor: 10 }, &manual, true);
    let functions = signatures.iter().map(|it| declarer.typed("f", it, false)).collect();
    let write = |function: crate::model::Function| {
        let returns = function.returns.map(|it| format!(" -> {it}")).unwrap_or_default();
        format!("({}){returns}", Parameter::list(&function.parameters))
    };
    overloads::arrange(functions).into_iter().map(write).collect()
}

fn documented(doc: &str) -> Vec<String> {
    written(&doc_lines::read(doc, "f").signatures)
}

#[test]
fn signature_lines() {
    let cases = [
        ("f(a: int, b: str = 'x,)') -> bool", r#"(a: int, b: str = "x,)") -> bool"#),
        ("f(a[, b[, c]])", "(a, b=..., c=...)"),
        ("f(a, [b, [c]]) -> int -- count them", "(a, b=..., c=...) -> int"),
        ("f([a])", "(a=...)"),
        ("f(a=[1, 2][, b: list[int]])", "(a=..., b: list[int] = ...)"),
        ("D.f(k[,d]) -> D[k] if k in D, else d.", "(k, d=...)"),
        ("f($module, a, /, b=-1, *, c=<unrepresentable>)", "(a, /, b=-1, *, c=...)"),
        ("f(a=1<<3, b=2)", "(a=..., b=2)"),
        ("f(a: std::map<int, int>, b: Tile = <Tile.A: 1>) -> ns::X", "(a, b: m.Tile = ...)"),
        ("f(arg0: int, arg1: str)", "(arg0: int, arg1: str, /)"),
        ("Tile.f(unsigned long n, double[:, ::1] v, char *p, bint b=True)", "(n: int, v, p, b: bool = True)"),
        ("f(a, from, to, *, lambda=1)", "(a, from_, /, to, **kwargs)"),
        ("f(a: int = 1, b: int)", "(a: int, b: int)"),
        ("f(a: int = None, b: bool = 0)", "(a: int | None = None, b: bool = ...)"),
        ("f(a, ...)", "(a, *args)"),
        ("\n  f(a,\n    b)\n  -> int\n\nAdds.", "(a, b) -> int"),
    ];
    for (doc, expected) in cases {
        assert_eq!(documented(doc), [expected], "{doc}");
    }
}

#[test]
fn prose_and_examples_are_no_signatures() {
    let docs = [
        "f(1, 2)",
        "f(x) is twice x",
        "Use it so:\n\nf(x)",
        "g(x)",
        "f(...)",
        "f(a, a)",
        "f(**a, b)",
        "f(a",
        "f(None)",
    ];
    for doc in docs {
        let found = doc_lines::read(doc, "f");
        assert_eq!((found.signatures, found.prose.trim_end()), (Vec::new(), doc));
    }
}

#[test]
fn several_lines_are_overloads() {
    assert_eq!(
        documented("f(a: int) -> int\nf(a: str) -> str\n\nText."),
        ["(a: int) -> int", "(a: str) -> str"]
    );
    assert_eq!(documented("f([y, x,] text[, style])"), ["(text, style=...)", "(y, x, text, style=...)"]);

    let pybind11 =
        "f(*args, **kwargs)\nOverloaded function.\n\n1. f(a: str) -> str\n\nText.\n\n2. f() -> None\n";
    assert_eq!(documented(pybind11), ["(a: str) -> str", "() -> None"]);
    assert_eq!(doc_lines::read(pybind11, "f").prose.trim(), "Text.");
    let nanobind = "f(a: str) -> str\nf() -> None\n\nOverloaded function.\n\n1. ``f(a: str) -> str``\n\n2. ``f() -> None``";
    assert_eq!(documented(nanobind), ["(a: str) -> str", "() -> None"]);
}

#[test]
fn every_overload_can_be_reached() {
    assert_eq!(
        documented("f(a: SupportsFloat | SupportsIndex) -> float\nf(a: SupportsInt | SupportsIndex) -> int"),
        ["(a: int) -> int", "(a: float) -> float"]
    );
    assert_eq!(documented("f(a: ns::A) -> int\nf(a: ns::B) -> str"), ["(a) -> int | str"]);
    assert_eq!(documented("f(a: ns::A) -> int\nf(a: str) -> str"), ["(a: str) -> str", "(a) -> int"]);
}

#[test]
fn types() {
    let (names, module) = (names(), ModuleName::new("m"));
    let types = Types { names: &names, module: &module, target_minor: 10 };
    let cases = [
        ("Optional[List[m.Tile.Glaze]]", "list[m.Tile.Glaze] | None"),
        ("Union[int, 'str'] or None", "int | str | None"),
        ("list[std::pair<int, int>]", "list[_typeshed.Incomplete]"),
        ("dict[int]", "dict"),
        ("Set[int]", "set[int]"),
        ("Tile[int]", "m.Tile"),
        ("os.PathLike[str]", "os.PathLike[str]"),
        ("(int, remainder)", "tuple[int, _typeshed.Incomplete]"),
        ("tuple[int, ...]", "tuple[int, ...]"),
        ("tuple[()]", "tuple[()]"),
        ("Callable[[int, str], None]", "collections.abc.Callable[[int, str], None]"),
        ("Literal['int', -1]", r#"typing.Literal["int", -1]"#),
        ("Annotated[list[int], FixedSize(3)]", "list[int]"),
        ("numpy.ndarray[numpy.float64[m, n], flags.writeable]", "numpy.typing.NDArray[numpy.float64]"),
        ("numpy.ndarray[dtype=uint8, shape=(*, 3)]", "numpy.typing.NDArray[numpy.uint8]"),
        ("Buffer", "typing_extensions.Buffer"),
        ("uint32_t", "int"),
    ];
    for (text, expected) in cases {
        assert_eq!(types.read(text).map(|it| it.to_string()).as_deref(), Some(expected), "{text}");
    }
    let blanks = [
        "std::string",
        "Kiln",
        "int | Kiln",
        "Optional",
        "Literal[1.5]",
        "float[:]",
        "ndarray[dtype=int8]",
        "a list",
        "",
    ];
    for text in blanks {
        assert_eq!(types.read(text), None, "{text}");
    }
}

#[test]
fn property_types() {
    assert_eq!(doc_lines::property_type("dict[str, int]: The counts.", "size"), Some("dict[str, int]"));
    assert_eq!(doc_lines::property_type("Tile.size: int\n\nIts size.", "size"), Some("int"));
    assert_eq!(doc_lines::property_type("Its size.\n\nint: no", "size"), None);
}

#[test]
fn rst_directives() {
    let mut manual = Manual::default();
    manual.add(
        r"
.. function:: pkg.fire(heat[, hours])
              fire(plan: str) -> bool
   :noindex:

.. py:class:: Kiln(size: int)

   .. method:: load(tile, \
                    \*more)

.. method:: Shelf.load(height)
.. method:: close()
.. function:: cool(rate)
.. function:: glaze(colour)
",
    );
    manual.add(".. function:: cool(rate, floor)\r\n.. function:: glaze(colour)\r\n");
    let found = |class, name| written(manual.signatures(class, name));
    assert_eq!(found(None, "fire"), ["(heat, hours=...)", "(plan: str) -> bool"]);
    assert_eq!(found(None, "Kiln"), ["(size: int)"]);
    assert_eq!(found(Some("Kiln"), "load"), ["(tile, *more)"]);
    assert_eq!(found(Some("Shelf"), "load"), ["(height)"]);
    assert_eq!(found(Some("Kiln"), "close"), ["()"]);
    assert_eq!(found(None, "glaze"), ["(colour)"]);
    for (class, name) in [(None, "cool"), (None, "load"), (None, "close"), (Some("Kiln"), "fire")] {
        assert!(found(class, name).is_empty(), "{name}");
    }
}

fn joined(words: &'static str, separator: &'static str, most: usize) -> impl Strategy<Value = String> {
    let word = prop::sample::select(words.split('~').collect::<Vec<_>>());
    prop::collection::vec(word, 0..most).prop_map(move |words| words.join(separator))
}

const PARAMETERS: &str =
    "a~b=1~c: int~d: str = 'x'~e=None~*~/~*args~**kw~from~[g~h]~[i]~...~$self~arg0~long n~é=<a, b>";
const TYPE_PARTS: &str =
    "int~list[~tuple[~Callable[~Literal[~Optional[~dict[~]~]~[~(~)~, ~ | ~...~'~None~Tile~1~<~>~é";

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_signature_becomes_valid_python(parameters in joined(PARAMETERS, ", ", 6)) {
        for definition in parse_signatures(&format!("f({parameters})\n\n.. function:: f({parameters})")) {
            prop_assert!(parse_module(&definition).is_ok(), "{definition}");
        }
    }

    #[test]
    fn any_type_becomes_valid_python(text in joined(TYPE_PARTS, "", 8)) {
        for signature in documented(&format!("f(a: {text} = {text}) -> {text}")) {
            prop_assert!(parse_module(&format!("def f{signature}: ...")).is_ok(), "{signature}");
        }
    }

    #[test]
    fn a_written_signature_reads_back_the_same(parameters in joined(PARAMETERS, ", ", 6)) {
        for signature in documented(&format!("f({parameters})")) {
            prop_assert_eq!(documented(&format!("f{signature}")), [signature]);
        }
    }

    #[test]
    fn any_text_is_read(text in r"(f\(|\.\. (class|method):: |[ -~é\n]){0,40}") {
        for definition in parse_signatures(&text) {
            prop_assert!(parse_module(&definition).is_ok(), "{definition}");
        }
    }
}

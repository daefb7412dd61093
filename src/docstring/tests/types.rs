//! The type grammar.

use super::lookup;
use crate::docstring::{TypeError, everyday_word, parse_sig, parse_sig_alias, parse_type};
use crate::model::Expr;

/// The type without its modules, and with `?` for `Incomplete`.
pub(super) fn short(expr: &Expr) -> String {
    let modules = ["_typeshed.", "collections.abc.", "numpy.typing.", "numpy.", "typing.", "kiln."];
    modules.iter().fold(expr.to_string(), |text, module| text.replace(module, "")).replace("Incomplete", "?")
}

fn read(text: &str) -> String {
    match parse_type(text, &mut lookup) {
        Ok(found) => short(&found.expr),
        Err(TypeError::UnknownName(name)) => format!("unknown {name}"),
        Err(TypeError::Unlisted) => "unlisted".to_owned(),
        Err(TypeError::NotAType) => "prose".to_owned(),
    }
}

/// Checks lines of the form `text ==> type`, and reports all that fail.
#[track_caller]
fn check(table: &str) {
    let rows = table.trim().lines().map(|row| row.trim().split_once(" ==> ").expect("a row has an arrow"));
    let wrong: Vec<String> = rows
        .filter(|(text, expected)| read(text) != *expected)
        .map(|(text, expected)| format!("{text}: expected {expected}, got {}", read(text)))
        .collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn python_syntax() {
    check(
        r#"
        kiln.Tile ==> Tile
        Größe ==> Größe
        list ==> list
        NoneType ==> None
        None | Tile ==> Tile | None
        Dict[str, List[int]] ==> dict[str, list[int]]
        dict[str: int] ==> dict[str, int]
        list<int> ==> list[int]
        int[] ==> list[int]
        List["Tile"] ==> list[Tile]
        "Tile" ==> Tile
        Optional[Union[int, str]] ==> int | str | None
        typing.Optional["Tile"] ==> Tile | None
        Optional(bool) ==> bool | None
        Annotated[int, "metres"] ==> int
        Type[Tile] ==> Type[Tile]
        Shelf[Tile] ==> Shelf[Tile]
        tuple[int, ...] ==> tuple[int, ...]
        tuple[()] ==> tuple[()]
        tuple[int, *Ts] ==> tuple
        list[int, ...] ==> list[int]
        Callable[[Tile], Literal[2]] ==> Callable[[Tile], Literal[2]]
        Callable[..., int] ==> Callable[..., int]
        Callable[[], None] ==> Callable[[], None]
        Callable[Concatenate[int, ...], None] ==> Callable[Concatenate[int, ...], None]
        Callable[int, str] ==> Callable[..., str]
        (int, str) -> bool ==> Callable[[int, str], bool]
        Literal["a", None] ==> Literal["a"] | None
        Literal["a"][int] ==> Literal["a"]
        Optional ==> prose
        Union ==> prose
        list[Literal] ==> list[?]
        List[int ==> prose
        "#,
    );
}

#[test]
fn markup() {
    check(
        r"
        ``str`` ==> str
        `Tile` or `None` ==> Tile | None
        :class:`Tile` ==> Tile
        :py:class:`~kiln.Tile` ==> Tile
        :py:obj:`!Tile` ==> Tile
        :class:`a roof tile <kiln.Tile>` ==> Tile
        :term:`iterable <glossary-entry>` ==> Iterable
        :class: `Tile` ==> Tile
        py:class:`Tile` ==> Tile
        ``list`` of :class:`.Tile` ==> list[Tile]
        ``list``of ``int`` ==> list[int]
        list of :class:`Tile`\s ==> list[Tile]
        C{bool} ==> bool
        L{list} of L{tile <kiln.Tile>} ==> list[Tile]
        C{dict} of C{{str: int}} ==> dict[str, int]
        *int* ==> int
        :math:`Tile` ==> prose
        [`Tile`] ==> prose
        ",
    );
}

#[test]
fn lookup_is_asked_for_the_name_as_it_is_meant() {
    for (text, first) in [
        ("~.Tile", ".Tile"),
        (":class:`.Tile`", ".Tile"),
        (":class:`~a.b.Tile`", "a.b.Tile"),
        ("a  fired   ``Tile`` object", "fired Tile object"),
        ("raku-like", "raku-like"),
    ] {
        let mut asked = Vec::new();
        let reading = parse_type(text, &mut |name| {
            asked.push(name.to_owned());
            None
        });
        assert_eq!(asked[0], first);
        assert_eq!(reading, Err(TypeError::UnknownName(first.to_owned())));
    }
}

#[test]
fn unions_and_choices() {
    check(
        r#"
        Tile or None ==> Tile | None
        int, float, or None ==> int | float | None
        int/str ==> int | str
        either int or str ==> int | str
        (int or str) ==> int | str
        [None | int] ==> int | None
        str (or None) ==> str | None
        True or False ==> bool
        str or False ==> str | Literal[False]
        'auto' or int or "all" ==> Literal["auto", "all"] | int
        str, "read" or "write" ==> str
        {"matte", -2, Hue.RED} ==> Literal["matte", -2, Hue.RED]
        {'it`s', b'x', None} ==> Literal["it`s", b"x"] | None
        {'only'} ==> Literal["only"]
        {007} ==> Literal[7]
        one of 'a', 'b' or 'c' ==> Literal["a", "b", "c"]
        ['a', 'b'] ==> Literal["a", "b"]
        {'a', 'b', ...} ==> str
        {'\n', 'b'} ==> str
        {0.5, inf} ==> float
        {0, 0.5} ==> float
        {None, str, callable} ==> str | Callable[..., ?] | None
        {fast, exact} ==> unknown fast
        Tile or Celadon ==> unknown Celadon
        Optional[Celadon] ==> unknown Celadon
        int or raises ValueError ==> int
        int or ==> prose
        {} ==> prose
        "#,
    );
}

#[test]
fn containers() {
    check(
        "
        set of Tile(s) ==> set[Tile]
        a list of Tiles ==> list[Tile]
        list of entities ==> list[Entity]
        list of (Tile or str) ==> list[Tile | str]
        list of str or None ==> list[str] | None
        list of ints or floats ==> list[int | float]
        list or tuple of int ==> list[int] | tuple[int, ...]
        tuple or list of tuples ==> tuple | list[tuple]
        list of lists of floats ==> list[list[float]]
        list of 3 floats ==> list[float]
        list of floats of length m ==> list[float]
        list of nodes ==> list[?]
        list of names ==> list[?]
        container of str ==> Iterable[str]
        iterator over tuples ==> Iterator[tuple]
        generator yielding unsigned integers ==> Generator[int]
        pair of int/float ==> tuple[int | float, int | float]
        list ints ==> unknown list ints
        list or container ==> Iterable
        str, list or iterable of str ==> str | Iterable[str]
        list of int or iterable of str ==> list[int] | Iterable[str]
        Shelf of Tile ==> Shelf[Tile]
        list(int) ==> list[int]
        [int] ==> list[int]
        (int, int) ==> tuple[int, int]
        int, int ==> tuple[int, int]
        (int, str or None) ==> tuple[int, str | None]
        tuple of (Tile, int) ==> tuple[Tile, int]
        tuple of (Tile, ...) ==> tuple[Tile, ...]
        tuple of ints ==> tuple[int, ...]
        tuple(int, str) ==> tuple[int, str]
        tuple of int and str ==> tuple
        tuple of length 2 ==> tuple
        pair of floats ==> tuple[float, float]
        3-tuple of int ==> tuple[int, int, int]
        2-tuple of str, int ==> tuple[str, int]
        2-tuple of (0) bytes, (1) int ==> tuple[bytes, int]
        list of (label, type) tuples ==> list[tuple[?, ?]]
        dict of {str: Tile} ==> dict[str, Tile]
        dict of {str : list of int} ==> dict[str, list[int]]
        {str: int} ==> dict[str, int]
        dict(str, int) ==> dict[str, int]
        dict of str, int ==> dict[str, int]
        dict of str to int ==> dict[str, int]
        dict mapping str -> int ==> dict[str, int]
        mapping from str to Tile ==> Mapping[str, Tile]
        dict of lists ==> dict[?, list]
        dict of str ==> dict
        dict keyed by name ==> dict
        ",
    );
}

#[test]
fn arrays() {
    check(
        "
        array of dtype uint8 and shape (H, W) ==> NDArray[uint8]
        array-like of shape 3-D and dtype (int or bool) ==> ArrayLike
        ndarray of shape (K=2, ...) and dtype (uint8 or bool) ==> NDArray[uint8 | bool_]
        array_like, shape (7,) ==> ArrayLike
        ndarray of shape ([B,] H[, C]) ==> NDArray[?]
        (M, N) ndarray of float ==> NDArray[floating[Any]]
        (M, N) or (M, N, 3) uint8 array ==> NDArray[uint8]
        3D NumPy array ==> NDArray[?]
        array of int or bool ==> NDArray[integer[Any] | bool_]
        float or array of floats or None ==> float | NDArray[floating[Any]] | None
        np.ndarray, dtype=np.float32 ==> NDArray[float32]
        array of bools, uints or floats ==> NDArray[bool_ | unsignedinteger[Any] | floating[Any]]
        array with dtype=float32 or complex ==> NDArray[float32 | complexfloating[Any, Any]]
        array of bool, shape (3,) ==> NDArray[bool_]
        list of arrays ==> list[NDArray[?]]
        {array-like, Tile} of shape (m, n) ==> ArrayLike | Tile
        {array-like, sparse matrix} of shape (rows, cols) ==> unknown sparse matrix
        sparse array ==> unknown sparse array
        array.array ==> array.array
        (3,) ==> prose
        ",
    );
}

#[test]
fn arrays_need_numpy() {
    let mut without_numpy = |name: &str| lookup(name).filter(|_| name != "numpy.ndarray");
    let reading = parse_type("array of floats", &mut without_numpy);
    assert_eq!(reading, Err(TypeError::UnknownName("array".to_owned())));
}

#[test]
fn phrases() {
    check(
        "
        glaze recipe ==> Recipe
        list of secrets ==> Recipe
        raku-like or None ==> Recipe | None
        tile ==> Tile
        Kiln tile ==> Tile
        Tile instance ==> Tile
        instance of Tile ==> Tile
        Tile class ==> type[Tile]
        Kiln tile constructor ==> type[Tile]
        input tile ==> unknown input tile
        input Tile ==> Tile
        subclass of Tile ==> type[Tile]
        non-negative int ==> int
        format string ==> str
        file-like object ==> IO
        any hashable object ==> Hashable
        float in [0, 1) ==> float
        int >= 0 ==> int
        int, n > 2 ==> int
        int (seconds) ==> int
        Tile that fits ==> Tile
        event ==> unknown event
        name ==> unknown name
        Otherlib Tile ==> unknown Otherlib Tile
        serial number ==> unknown serial number
        mime type ==> unknown mime type
        non-string ==> unknown non-string
        ",
    );
}

#[test]
fn prose_is_no_type() {
    check(
        "
        number of retries ==> prose
        Name of the tile ==> prose
        the list to sort ==> prose
        time in seconds ==> prose
        type of glaze ==> prose
        int if exact, else float ==> prose
        list of int if exact ==> prose
        dict with keys of str or int ==> prose
        int, which may be None ==> prose
        same as input ==> prose
        whether ==> prose
        optional ==> prose
        5 ==> prose
        'fast' ==> prose
        * ==> prose
        ",
    );
    assert_eq!(read(""), "prose");
}

#[test]
fn remarks_make_a_type_optional_without_adding_none() {
    for (text, is_optional) in [
        ("int", false),
        ("int, required", false),
        ("int. The size", false),
        ("int, the size of it", false),
        ("int, optional", true),
        ("optional int", true),
        ("(int, optional)", true),
        ("int (optional)", true),
        ("int, default 3", true),
        ("int, default: None", true),
        ("int, optional (default = len(G))", true),
        ("int, optional [default: 1]", true),
        ("int (default: it's unclosed", true),
        ("int = 3", true),
    ] {
        let found = parse_type(text, &mut lookup).unwrap_or_else(|error| panic!("{text}: {error:?}"));
        assert_eq!((short(&found.expr).as_str(), found.is_optional), ("int", is_optional), "{text}");
    }
    check("bool, optional or str, optional ==> bool | str\nint or None (default) ==> int | None");
}

#[test]
fn a_union_is_read_whole_or_not_at_all() {
    check(
        "
        bool, default False, or str ==> bool | str
        int; or list of int ==> int | list[int]
        int, optional, or None ==> int | None
        int, default 3 or None ==> int | None
        int, default 3 or 4 ==> int
        int, optional, or Celadon ==> unknown Celadon
        bool, default False, str or list ==> unlisted
        int; str ==> unlisted
        int. Can also be a float ==> unlisted
        int (may be a list) ==> unlisted
        int (default: 3, or a string) ==> unlisted
        str. String to parse ==> str
        ",
    );
}

#[test]
fn everyday_words() {
    for (word, expected) in [
        ("String", "str"),
        ("INTEGERS", "int"),
        ("boolean", "bool"),
        ("dictionaries", "dict"),
        ("function", "Callable[..., ?]"),
        ("iterable", "Iterable"),
        ("file-like", "IO"),
        ("path-like", "StrPath"),
        ("number", "float"),
        ("byte string", "bytes"),
        ("classes", "type"),
    ] {
        assert_eq!(everyday_word(word).as_ref().map(short).as_deref(), Some(expected), "{word}");
    }
    for word in ["", "s", "node", "value", "path", "data", "name", "optional", "_List"] {
        assert_eq!(everyday_word(word), None, "{word}");
    }
}

#[test]
fn signatures() {
    assert_eq!(parse_sig("(str, Dict[str, int]) -> Tile"), Some((vec!["str", "Dict[str, int]"], "Tile")));
    assert_eq!(parse_sig(" ()->None "), Some((vec![], "None")));
    assert_eq!(
        parse_sig("(Callable[[int], str],) -> (int, int)"),
        Some((vec!["Callable[[int], str]"], "(int, int)"))
    );
    for broken in ["", "int -> str", "(int)", "(int) ->", "(int -> str", "(int, , str) -> None"] {
        assert_eq!(parse_sig(broken), None, "{broken}");
    }
    assert_eq!(parse_sig_alias(" Row = List[int]"), Some(("Row", "List[int]")));
    for broken in ["Row", "Row =", "= int", "a b = int", "Row == int"] {
        assert_eq!(parse_sig_alias(broken), None, "{broken}");
    }
}

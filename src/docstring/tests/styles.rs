//! The fields of each style.

use crate::docstring::{Field, Parsed, parse, parse_types_only};

/// The fields as `kind name: type`, with `!` after what is required and `?` after what is not.
fn outline(parsed: &Parsed) -> String {
    let lists = [
        ("param", &parsed.parameters),
        ("attr", &parsed.attributes),
        ("return", &parsed.returns),
        ("yield", &parsed.yields),
        ("raise", &parsed.raises),
    ];
    let show = |kind: &str, field: &Field| {
        let kind = if field.is_keyword { "key" } else { kind };
        let mark = field.required.map_or("", |is_required| if is_required { "!" } else { "?" });
        let name = format!("{kind} {}{}{mark}", "*".repeat(field.stars.into()), field.name);
        field.type_text.iter().fold(name.trim().to_owned(), |name, text| format!("{name}: {text}"))
    };
    let fields = lists.iter().flat_map(|(kind, fields)| fields.iter().map(|field| show(kind, field)));
    let singles = [("summary", &parsed.summary_type), ("sig", &parsed.sig), ("inherits", &parsed.inherits)];
    let singles = singles.iter().filter_map(|(kind, text)| Some(format!("{kind} {}", text.as_ref()?)));
    fields.chain(singles).collect::<Vec<_>>().join("; ")
}

/// Checks each docstring as it stands, in a function, in a method with tabs and with CRLF line ends.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let mut wrong = Vec::new();
    for (text, expected) in cases {
        for (opening, line_end) in [("", "\n"), ("", "\n    "), ("\n\t\t", "\n\t\t"), ("\r\n  ", "\r\n  ")] {
            let docstring = format!("{opening}{}{line_end}", text.replace('\n', line_end));
            let found = [outline(&parse(&docstring)), outline(&parse_types_only(&docstring))];
            if let Some(found) = found.iter().find(|found| found != expected) {
                wrong.push(format!("{docstring:?}\n  expected {expected}\n  got      {found}"));
                break;
            }
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn sphinx() {
    check(&[
        (":param a: x\n:parameter b:\n:arg c:\n:ARGUMENT d:", "param a; param b; param c; param d"),
        (":keyword a:\n:key b:\n:kwarg c:\n:type c: int", "key a; key b; key c: int"),
        (":param int a: x\n:param list of str b: y", "param a: int; param b: list of str"),
        (":param dict[str, int] a: x: y", "param a: dict[str, int]"),
        (":param :class:`Tile` a: x", "param a: :class:`Tile`"),
        (":param a (int): x\n:param b: (str) y\n:param c: (in mm) z", "param a: int; param b: str; param c"),
        (":type a: int\n:param a: x\n:type b: str", "param a: int; param b: str"),
        (":type a: int or\n    str\n:rtype:\n    bool", "param a: int or str; return: bool"),
        (":param a: x\n    :type a: int", "param a: int"),
        (":param a, b: x", "param a; param b"),
        (":param \\*args: x\n:param \\*\\*kw: y\n:type kw: int", "param *args; param **kw: int"),
        (":rtype: int\n:return: x", "return: int"),
        (":rtype::class:`Tile`", "return: :class:`Tile`"),
        (":rtype: int, str", "return: int; return: str"),
        (":rtype: int, str or None", "return: int, str or None"),
        (":yield: x\n:ytype: int", "yield: int"),
        (
            ":var a:\n:ivar int b:\n:cvar c:\n:vartype a: str\n:type c: bool",
            "attr a: str; attr b: int; attr c: bool",
        ),
        (":param a:\n:ivar a:\n:type a: int", "param a: int; attr a: int"),
        (":raises OSError: x\n:raises: `KeyError` -- y", "raise: OSError; raise: `KeyError`"),
        ("The size.\n\n:type: int", "summary int"),
        (":param a the size of it: in mm", ""),
        (":class:`Tile` objects are flat.\n:keyword:`for` loops too.\n:meta private:", ""),
    ]);
}

#[test]
fn epytext() {
    check(&[
        ("@param a: x\n@type a: C{int}\n@return: y\n@rtype: L{Tile}", "param a: C{int}; return: L{Tile}"),
        ("@ivar a: x\n@type a: C{{str: int}}", "attr a: C{{str: int}}"),
        ("@keyword a: x\n@raise OSError: y", "key a; raise: OSError"),
        ("@property\n@key(name: 1)", ""),
    ]);
}

#[test]
fn consolidated_fields() {
    check(&[
        (
            ":Parameters:\n    a\n        x\n    b : float\n        y\n:rtype: int",
            "param a; param b: float; return: int",
        ),
        (
            ":Parameters:\n  - `a`: list\n  - `b` - y\n  - `c` (optional): z",
            "param a; param b; param c?: optional",
        ),
        (":Parameters:\n  - `a`: x\n:Types:\n  - `a`: int", "param a: int"),
        (":Keywords:\n  a : int\n    x", "key a: int"),
        (
            ":Variables:\n  a : int\n:IVariables:\n  b : str\n:CVariables:\n  c",
            "attr a: int; attr b: str; attr c",
        ),
        (":Exceptions:\n  - `OSError`: x", "raise: `OSError`"),
    ]);
}

#[test]
fn required_keywords_and_inheritance() {
    check(&[
        (
            ":keyword a: x (required)\n:keyword b: y\n    (Optional)\n:keyword c: not required",
            "key a!; key b?; key c",
        ),
        ("Args:\n  a: Required. x\n  b: Optional things", "param a!; param b"),
        (":type a: Optional[int]\n:type b: int, optional", "param a: Optional[int]; param b?: int, optional"),
        ("@inherits: :class:`Driver.create`", "inherits Driver.create"),
        ("Glaze.\n\n:sig: (str,\n    int) -> Tile", "sig (str, int) -> Tile"),
    ]);
}

#[test]
fn google() {
    check(&[
        ("Args:\n    a (int): x\n        b: more\n    c: y", "param a: int; param c"),
        (
            "Arguments:\n  a (:obj:`list` of :obj:`str`, optional): x",
            "param a?: :obj:`list` of :obj:`str`, optional",
        ),
        ("Args:\n  a (Union[int,\n      str]): x\n  *rest: y", "param a: Union[int, str]; param *rest"),
        ("Args:\na (int): x\nb: y\n\nc: prose", "param a: int; param b"),
        ("Args: a (int): x", "param a: int"),
        ("**Args**:\n  a (int): x", "param a: int"),
        ("Parameters:\n  a : int\n    x\n  b : the other", "param a: int; param b"),
        ("Keyword Args:\n  a (int): x\nAttributes:\n  b (str): y", "key a: int; attr b: str"),
        ("Args:\n  **kw: Any of\n    a (int): x\n    note: y", "param **kw; key a: int"),
        ("Args:\n  **kw: x\n    These:\n      - a (int): x", "param **kw; key a: int"),
        ("Args:\n  a: x\n  Note: y\n  See it at\n  home: z\n  https://example.org", "param a"),
        ("Returns:\n  dict[str, int]: x\nYields:\n  (int): y", "return: dict[str, int]; yield: int"),
        ("Returns:\n  (int, str): x", "return: (int, str)"),
        ("Returns:\n  list(int): x", "return: list(int)"),
        ("Returns:\n  total (int): x", "return: int"),
        ("Returns:\n  class:`Tile`: x", "return: class:`Tile`"),
        ("Returns:\n  bool", "return: bool"),
        ("Returns: int: x", "return: int"),
        ("Returns:\n  (list) The tiles.", "return: list"),
        ("Returns:\n  The sum of these: a and b.", "return"),
        ("Returns:\n  Results.", "return"),
        ("Returns:\n  int: if exact\n  float: otherwise", "return"),
        ("Raises:\n  OSError: x\n  :class:`Crack`\n    y", "raise: OSError; raise: :class:`Crack`"),
        ("list of int: The sizes.", "summary list of int"),
        (":class:`Tile`: The top one.", "summary :class:`Tile`"),
        ("Warning: it is hot.", ""),
        ("Sum of these: a and b.", ""),
    ]);
}

#[test]
fn numpy() {
    check(&[
        ("Parameters\n----------\na, b : int\n    x : y\nc\n    z", "param a: int; param b: int; param c"),
        (
            "Parameters\n==========\n\n    a: int\n        x\n    *rest : str",
            "param a: int; param *rest: str",
        ),
        ("Parameters\n----------\na : {'x',\n    'y'}\n    z\n b : int", "param a: {'x', 'y'}; param b: int"),
        ("Other Parameters\n---\na : int\n\nAttributes\n---\nb : str", "param a: int; attr b: str"),
        ("Parameters\n---\n**kw : dict\n    a : int\n        x", "param **kw: dict; key a: int"),
        ("Parameters\n---\na : int\n\nNotes\n---\nb : str\n\nSee Also\n---\nc : d", "param a: int"),
        ("Parameters\n---\nNone", ""),
        ("Parameters\n---\nTile, Shelf\n\nAll of them are\nsizes\n\nNote: x", ""),
        ("Parameters\n---\na: the size of the tile", "param a"),
        ("Returns\n---\nbool", "return: bool"),
        ("Returns\n---\nint\n    x\nb : str\n    y", "return: int; return b: str"),
        ("Returns\n---\na, b : int", "return a: int; return b: int"),
        ("Returns\n---\na, b : int and str", "return a: int; return b: str"),
        ("Returns\n---\na, b : tuple of int", "return: tuple of int"),
        ("Returns\n---\n(a, b) : (int, str)", "return: (int, str)"),
        ("Returns\n---\nbool: whether it fits", "return: bool"),
        ("Returns\n---\ntile count : int", "return: int"),
        ("Returns\n---\na : int\n    x\n\nIt is never negative.", "return a: int"),
        ("Returns\n---\nA list of tiles\nthat fit.", "return"),
        ("Returns\n---\nIf it is one\na : int\n\nIf there are more\nb : list", "return"),
        ("Returns\n---\na : int\nb : str, optional", "return"),
        ("Returns\n---\na : int\n    x\nNone\n    y", "return"),
        ("Yields\n---\na : int\n\nRaises\n---\nOSError\n    x", "yield a: int; raise: OSError"),
    ]);
}

#[test]
fn a_description_gives_the_return_type_only_in_markup() {
    check(&[
        (":return: a new `.Tile` for the roof", "return: `.Tile`"),
        (":return: Returns a :class:`Tile` object.", "return: :class:`Tile`"),
        (":return: list of `Tile` objects", "return: list of `Tile`"),
        (":return: its name, as a `str`", "return: `str`"),
        (":return: ``True`` if it fits, else ``False``", "return: bool"),
        (":return: a `Tile`\n:rtype: int", "return: int"),
        (":return: a `Tile` iterator", "return"),
        (":return: a `Tile`, or None", "return"),
        (":return: the `size`", "return"),
        (":return: a list of sizes, each as a `str`", "return"),
        (":return: a list of tiles", "return"),
        (":return: True if it fits", "return"),
    ]);
}

#[test]
fn styles_mix() {
    check(&[(
        "Args:\n  a: x\n  b (str): y\n\nReturns\n---\nint\n\n:type a: int\n@type b: bytes\n:rtype: str",
        "param a: int; param b: str; return: int",
    )]);
}

#[test]
fn examples_and_code_are_not_fields() {
    check(&[
        ("Write it so::\n\n    :param int a: x\n\n:param int b: y", "param b: int"),
        (">>> print(doc)\n:param int a: x\n\n:param int b: y", "param b: int"),
        ("```\nArgs:\n  a (int): x\n```\n:rtype: int", "return: int"),
        (".. code-block:: rst\n\n   Parameters\n   ---\n   a : int", ""),
        ("Example:\n    Args:\n        a (int): x", ""),
        ("Examples\n--------\nArgs:\n    a (int): x\n\n    :rtype: int", ""),
        (":param a: such as::\n\n    :type a: int", "param a"),
        ("Args:\n  a: x\n  >>> f()\n  b: 1", "param a"),
    ]);
}

#[test]
fn descriptions_and_lines() {
    let text = "Fire a tile.

    Slowly.

    :param heat: how hot,
        in kelvin
    :type heat: int

    Returns:
        bool: whether
        it held
    Raises:
        OSError: no gas
    ";
    let parsed = parse(text);
    assert_eq!(parsed.description, "Fire a tile.\n\nSlowly.");
    let described = |fields: &[Field]| (fields[0].description.clone(), fields[0].line);
    assert_eq!(described(&parsed.parameters), ("how hot,\nin kelvin".to_owned(), 6));
    assert_eq!(described(&parsed.returns), ("whether\nit held".to_owned(), 9));
    assert_eq!(described(&parsed.raises), ("no gas".to_owned(), 12));
}

//! What a field's description and its place make of its type.

use super::lookup;
use super::types::short;
use crate::docstring::{Field, Slot, TypeError, field_type};

/// Checks lines of the form `name / stated type / description ==> type`, and reports all that fail.
#[track_caller]
fn check(slot: Slot, table: &str) {
    let mut wrong = Vec::new();
    for row in table.trim().lines().map(str::trim) {
        let (input, expected) = row.split_once(" ==> ").expect("a row has an arrow");
        let mut parts = input.splitn(3, '/').map(|part| part.trim().to_owned());
        let field = Field {
            name: parts.next().unwrap(),
            type_text: parts.next().filter(|text| !text.is_empty()),
            description: parts.next().unwrap_or_default(),
            ..Field::default()
        };
        let got = match field_type(&field, slot, &mut lookup) {
            Ok(ty) => short(&ty),
            Err(TypeError::UnknownName(name)) => format!("unknown {name}"),
            Err(TypeError::Unlisted) => "unlisted".to_owned(),
            Err(TypeError::NotAType) => "prose".to_owned(),
        };
        if got != expected {
            wrong.push(format!("{input}: expected {expected}, got {got}"));
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn a_description_widens_what_is_stated() {
    check(
        Slot::Parameter,
        "
        glaze / str / Its name. If a dict, the recipe. ==> str | dict
        glaze / str / Its name (may also be a `Hue`). ==> str | Hue
        glaze / str / Can be a string, a list of names or a function. ==> str | list | Callable[..., ?]
        glaze_name / str / The name can be given as a tuple. ==> str | tuple
        glaze / str / Its name, or a function that finds it. ==> str | Callable[..., ?]
        glaze / str / Also accepts `bytes`. If False, none is used. ==> str | bytes | bool
        glaze / str / If a list is given, each is tried. If it is None, none is. ==> str | list | None
        make / Tile constructor / If tile instance, it is reused. ==> type[Tile] | Tile
        glaze / str / This may also be a recipe card. ==> unlisted
        heats / dict / If `heats` is not a dict, it serves for every tile. ==> unlisted
        ",
    );
}

#[test]
fn a_description_of_something_else_widens_nothing() {
    check(
        Slot::Parameter,
        "
        heats / dict / The values can be a string or a list. ==> dict
        heats / dict / If it is not a dict, a TypeError is raised. ==> dict
        pick / callable / Function taking an int or a string. ==> Callable[..., ?]
        count / int / Can be any number. Must be a multiple of two. ==> int
        tiles / iterable / If a list, it is sorted. ==> Iterable
        mode / {'a', 'b'} / If a string, it is looked up. ==> Literal[\"a\", \"b\"]
        name / str / If a tile breaks, it is logged. If a shelf, it is not. ==> str
        name / str / If set, it is shown on a ``tile`` or ``shelf``. ==> str
        name / str / Can be set later. Must not be None. ==> str
        ",
    );
}

#[test]
fn a_description_alone_gives_only_what_it_opens_with() {
    check(
        Slot::Parameter,
        "
        tile / / (optional) The :class:`Tile <kiln.Tile>` being fired. ==> Tile
        tile / / An instance of `.Tile`, to copy. ==> Tile
        hook / / An optional function that is given each tile. ==> Callable[..., ?]
        heat / / If given, it must be either an integer or a function. ==> int | Callable[..., ?]
        tile / / The tile to fire. ==> prose
        tile / / The `Tile` name. ==> prose
        tile / / The `Tile`'s name. ==> prose
        tile / / A `Tile` or equivalent. ==> prose
        hook / / Function name. ==> prose
        tiles / / A list of tiles. ==> prose
        check / / Whether to check, or a string that names the rules. ==> bool | str
        glaze / / The glaze. May also be a dict. ==> unlisted
        ",
    );
}

#[test]
fn a_parameter_takes_what_its_author_meant() {
    check(
        Slot::Parameter,
        "
        read_timeout / int or None ==> float | None
        pause / int / Seconds to wait. ==> float
        timeout / int / In milliseconds. ==> int
        seconds / int / The seconds on the clock. ==> int
        where / Path ==> pathlib.Path | str
        where / str or os.PathLike ==> StrPath
        heat / numbers.Real ==> float | numbers.Real
        heats / tuple of numbers.Integral ==> tuple[int, ...]
        heats / list of ints or strings ==> Sequence[int | str]
        heats / dict of str to (int or str) ==> Mapping[str, int | str]
        heats / list[int | str] ==> list[int | str]
        keys / list of int or str ==> Sequence[int | str] | str
        keys / list of int, or str ==> list[int] | str
        source / file or string / File name or open file to read. ==> SupportsRead[?] | StrPath
        log / text file / Where to write. ==> SupportsWrite[str]
        log / file-like ==> SupportsRead[?] | SupportsWrite[?]
        key / object ==> unlisted
        key / str or whatever can be hashed ==> unlisted
        ",
    );
}

#[test]
fn a_result_stays_as_narrow_as_it_is_stated() {
    check(
        Slot::Result,
        "
        / numbers.Real ==> float
        / Path ==> pathlib.Path
        / list of floats / If a tuple is given, its items. ==> list[float]
        timeout / int ==> int
        ",
    );
}

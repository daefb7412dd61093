//! What an import adds to a source module's stub, and what it leaves as the source has it.

use super::project;

/// The stub of `pkg.a` in runtime mode, less its blank lines.
#[track_caller]
fn assert_stub(source: &str, expected: &str) {
    let other = "class Tile: ...\nclass Plain(Tile): ...\ndef make() -> 'Tile | None': return Plain()\n";
    let sandbox = project("runtime", &[("a.py", source), ("other.py", other)]);
    let stub = sandbox.run(&["print", "pkg/a.py"]).exits(0).stdout;
    let lines = |text: &str| text.lines().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
    assert_eq!(lines(&stub), lines(expected), "\n{stub}");
}

#[test]
fn names_made_through_globals() {
    assert_stub(
        "
import enum
from typing import Optional
from . import other

def _adder(step):
    async def add(n: int, /, tile: 'other.Tile' = None, *, again=False) -> Optional[list[int]]: ...
    return add

globals().update(
    add=_adder(1),
    SIZES={'small': 1.0},
    Tile=other.Tile,
    Hue=enum.Enum('Hue', {'RED': 1, 'BLUE': object()}),
    Cracked=type('Cracked', (ValueError,), {'code': 3}),
)
",
        "
from enum import Enum
from typing import ClassVar
from .other import Tile as Tile
class Cracked(ValueError):
    code: ClassVar[int]
class Hue(Enum):
    RED = 1
    BLUE = ...
SIZES: dict[str, float]
async def add(
    n: int, /, tile: Tile | None = None, *, again: bool = False
) -> list[int] | None: ...
",
    );
}

#[test]
fn members_made_by_setattr_and_a_metaclass() {
    assert_stub(
        "
class Meta(type):
    def __init__(cls, *args) -> None:
        members = {'table': cls.__name__.lower(), 'create': classmethod(lambda cls, **fields: cls())}
        for name, member in members.items():
            setattr(cls, name, member)

class Model(metaclass=Meta):
    def __init__(self) -> None:
        self.size: float = 0

class User(Model): ...

for _name in ('__add__', 'get'):
    setattr(Model, _name, lambda self, other: None)
setattr(Model, 'label', property(lambda self: ''))
setattr(Model, 'size', 1)
",
        "
from typing import ClassVar
class Meta(type):
    def __init__(cls, *args) -> None: ...
class Model(metaclass=Meta):
    size: float
    def __init__(self) -> None: ...
    def __add__(self, other): ...
    @classmethod
    def create(cls, **fields): ...
    def get(self, other): ...
    @property
    def label(self): ...
    table: ClassVar[str]
class User(Model): ...
",
    );
}

#[test]
fn what_libraries_put_in_a_class_stays_out() {
    let source = "
import abc, dataclasses, enum, functools, typing

@dataclasses.dataclass(order=True)
class Point:
    x: int = 0

class Row(typing.NamedTuple):
    x: int

class Options(typing.TypedDict):
    x: int

class Sized(typing.Protocol):
    def size(self) -> int: ...

@functools.total_ordering
class Slotted(abc.ABC):
    __slots__ = ('x',)
    def __lt__(self, other: 'Slotted') -> bool: ...

class Hue(enum.IntFlag):
    RED = enum.auto()

T = typing.TypeVar('T')
Id = typing.NewType('Id', int)
Pair = tuple[T, T]
Maybe = typing.Optional[int]
Alias = Point
LIMIT = 3
from os.path import *
";
    let sandbox = project("ast-only", &[("a.py", source)]);
    assert_stub(source, &sandbox.run(&["print", "pkg/a.py"]).exits(0).stdout);
}

#[test]
fn values_get_a_type_only_where_the_source_has_none() {
    assert_stub(
        "
import dataclasses, json
from .other import make

DECLARED: object = json.loads('1')
TILE = make()
LOADED = json.loads('{\"a\": [1, null]}')
NOTHING = json.loads('null')

@dataclasses.dataclass
class Point:
    origin = json.loads('0.5')

def _scaler(factor):
    def scale(x: float) -> float: ...
    return scale

double = _scaler(2)
",
        "
import dataclasses
from typing import ClassVar
from _typeshed import Incomplete
from .other import Tile
DECLARED: object
TILE: Tile | None
LOADED: dict[str, list[int | None]]
NOTHING: Incomplete
@dataclasses.dataclass
class Point:
    origin: ClassVar[float]
def double(x: float) -> float: ...
",
    );
}

#[test]
fn another_packages_private_classes_are_not_named() {
    assert_stub(
        "
import argparse, collections
_Row = collections.namedtuple('Row', 'x')
globals()['Row'] = type('Row', (tuple,), {name: vars(_Row)[name] for name in ('__new__', 'x')})
del _Row
globals()['STORE'] = argparse.ArgumentParser().add_argument('x')
",
        "
from argparse import Action
from typing_extensions import Self
class Row(tuple):
    def __new__(cls, x) -> Self: ...
    @property
    def x(self): ...
STORE: Action
",
    );
}

#[test]
fn all_is_completed() {
    assert_stub(
        "
__all__ = ['first']
def _export(function):
    __all__.append(function.__name__)
def first() -> None: ...
def second() -> None: ...
def third() -> None: ...
_export(second)
",
        "__all__ = [\"first\", \"second\"]\ndef first() -> None: ...\ndef second() -> None: ...",
    );
}

#[test]
fn an_object_that_cannot_be_examined_costs_only_its_type() {
    assert_stub(
        "
class _Hostile(type):
    def __getattribute__(cls, name): raise SystemExit(name)
globals().update(BAD=_Hostile('Bad', (), {})(), Worse=_Hostile('Worse', (), {}), GOOD=1)
globals().update({'not a name': 1, 'class': 2, 3: 4})
",
        "from _typeshed import Incomplete\nBAD: Incomplete\nGOOD: int\nWorse: Incomplete",
    );
}

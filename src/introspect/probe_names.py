"""Finds where objects live, and writes types as text.

Invariant: a dotted word is in `Names.table` only if it leads to a type that
another module can import. stubgen leaves every other word blank.
"""

from __future__ import annotations

import builtins
import collections.abc
import contextlib
import importlib
import keyword
import re
import sys
import types
import typing
from typing import Any, NamedTuple

MAX_DEPTH = 8
TYPE_IS_HEAP = 1 << 9
UNKNOWN = "?"
WORD = re.compile(r"[^\W\d]\w*(?:\.[^\W\d]\w*)*")

# Signatures name these without importing them. No other module is imported just
# because a docstring mentions it.
IMPORTED_ON_MENTION = (
    *("array", "datetime", "decimal", "fractions", "io", "os", "pathlib", "uuid"),
    *("numpy", "numpy.typing", "scipy.sparse"),
)
CONTAINERS = (list, set, frozenset, dict, tuple)


class Place(NamedTuple):
    module: str
    path: tuple[str, ...]


def is_class(value: object) -> bool:
    # Unlike isinstance, this wakes no lazy proxy.
    return issubclass(type(value), type)


def is_capsule(value: object) -> bool:
    return type(value).__name__ == "PyCapsule"


def text_of(owner: object, attribute: str) -> str | None:
    try:
        text = getattr(owner, attribute, None)
    except BaseException:
        return None
    return text if type(text) is str else None


def namespace(owner: object) -> dict[str, object]:
    items = list(getattr(owner, "__dict__", {}).items())
    return {name: value for name, value in items if type(name) is str}


def follow(owner: object, path: collections.abc.Iterable[str]) -> object:
    """Look a path up without running any `__getattr__`."""
    for name in path:
        if not issubclass(type(owner), (type, types.ModuleType)):
            return None
        owner = vars(owner).get(name)
    return owner


def is_importable(module: object) -> bool:
    """Tell a real module from one that an extension made in memory."""
    return follow(module, ["__spec__"]) is not None


def is_type_form(value: object) -> bool:
    kinds = ("typing", "typing_extensions", "types", "collections.abc")
    is_alias = type(value).__module__ in kinds and hasattr(type(value), "__or__")
    is_old_alias = type(value).__module__ == "typing"
    is_variable = type(value).__name__ in ("TypeVar", "ParamSpec", "TypeVarTuple")
    return (is_alias or is_old_alias) and not is_variable


def literal(value: object) -> str | None:
    """Spell a value that is unlikely to be an address, a path or a time."""
    text = None
    if value is None or type(value) is bool:
        text = repr(value)
    elif type(value) is int:
        text = repr(value) if abs(value) <= 2**16 else None
    elif type(value) is float:
        text = repr(value) if re.fullmatch(r"[-\d.e]{1,8}", repr(value)) else None
    elif type(value) in (str, bytes):
        text = repr(value)
        text = None if len(text) > 50 or re.search(r"0x|[/\\]\w\w", text) else text
    return text


class Names:
    def __init__(self, name: str, module: object, is_compiled: bool) -> None:
        self.name = name
        self.module = module
        self.is_compiled = is_compiled
        self.table: dict[str, dict[str, object]] = {}
        self._own: dict[int, Place] = {}
        self._nested: dict[str, list[type]] = {}
        self._sources: dict[str, set[str]] = {}
        self._seen: set[str] = set()
        # The module and those that it made in memory, each after its parent.
        self.modules = {name: module}
        if is_compiled:
            self._find_submodules()
        # A class that a parent offers too belongs to the submodule that it names.
        for home, owner in list(self.modules.items())[1:]:
            self._claim(owner, Place(home, ()), must_name_home=True)
        for home, owner in self.modules.items():
            self._claim(owner, Place(home, ()))

    def _find_submodules(self) -> None:
        parents = [self.name]
        for parent in parents:
            found = [
                (text.rpartition(".")[2] != name, name, value)
                for name, value in namespace(self.modules[parent]).items()
                if self._is_made_here(value) and not name.startswith("__")
                for text in [text_of(value, "__name__") or ""]
            ]
            for _, name, value in sorted(found, key=lambda entry: entry[:2]):
                is_new = self.name_of_module(value) is None
                if is_new and name.isidentifier() and not keyword.iskeyword(name):
                    self.modules[f"{parent}.{name}"] = value
                    parents.append(f"{parent}.{name}")

    def _is_made_here(self, value: object) -> bool:
        if not issubclass(type(value), types.ModuleType) or is_importable(value):
            return False
        name, file = text_of(value, "__name__") or "", text_of(value, "__file__")
        if file is not None:
            return file == text_of(self.module, "__file__")
        # Binding tools register one under its C name, which may leave out packages.
        starts = (f"{self.name}.", f"{self.name.rpartition('.')[2]}.")
        return sys.modules.get(name) is not value or name.startswith(starts)

    def name_of_module(self, module: object) -> str | None:
        return next((name for name, it in self.modules.items() if it is module), None)

    def _claim(self, owner: object, at: Place, *, must_name_home: bool = False) -> None:
        """Give each class of this module one place; its other names are aliases."""
        classes = [
            (text_of(value, "__name__") != name, name, typing.cast(type, value))
            for name, value in namespace(owner).items()
            if is_class(value) and name.isidentifier() and not name.startswith("__")
        ]
        if must_name_home:
            home = text_of(owner, "__name__")
            classes = [it for it in classes if text_of(it[2], "__module__") == home]
        claimed = []
        for _, name, cls in sorted(classes, key=lambda entry: entry[:2]):
            if id(cls) not in self._own and self._is_own(cls):
                self._own[id(cls)] = Place(at.module, (*at.path, name))
                self._nested.setdefault(name, []).append(cls)
                claimed.append(cls)
        if len(at.path) < MAX_DEPTH:
            for cls in claimed:
                self._claim(cls, self._own[id(cls)])

    def _is_own(self, cls: type) -> bool:
        try:
            can_be_ours = self.is_compiled or bool(cls.__flags__ & TYPE_IS_HEAP)
            return can_be_ours and self.foreign_place(cls) is None
        except BaseException:
            return False

    def is_in_package(self, module: str) -> bool:
        return module.partition(".")[0] == self.name.partition(".")[0]

    def foreign_place(self, value: object) -> Place | None:
        """Find the other module that defines this class or function."""
        home = text_of(value, "__module__") or "builtins"
        qualified = text_of(value, "__qualname__") or text_of(value, "__name__") or ""
        path = tuple(qualified.split("."))
        if home == self.name or not is_importable(sys.modules.get(home)):
            return None
        if self.is_in_package(home):
            # Extensions often name their classes after the package that exports them.
            is_borrowed = self.is_compiled and not self._defines(home, path[0])
            if is_borrowed and follow(self.module, path) is value:
                return None
            homes = [home]
        else:
            # The public spelling: `io` for `_io`, `pathlib` for `pathlib._local`.
            homes = [home.lstrip("_").partition("._")[0], home]
        for name in homes:
            if follow(sys.modules.get(name), path) is value:
                return Place(name, path)
        return None

    def _defines(self, module: str, name: str) -> bool:
        file = text_of(sys.modules[module], "__file__") or ""
        if not file.endswith(".py"):
            return True
        if file not in self._sources:
            with open(file, encoding="utf-8", errors="replace") as source:
                pattern = r"(?m)^[ \t]*(?:class|def) +(\w+)|^(\w+) *="
                found = re.findall(pattern, source.read())
            self._sources[file] = {defined or bound for defined, bound in found}
        return name in self._sources[file]

    def place(self, cls: object) -> Place | None:
        place = self._own.get(id(cls)) or self.foreign_place(cls)
        if place is None and cls in (types.ModuleType, types.MappingProxyType):
            name = "ModuleType" if cls is types.ModuleType else "MappingProxyType"
            return Place("types", (name,))
        # Another package's stubs leave its private classes out.
        if place and place.path[0][0] == "_" and not self.is_in_package(place.module):
            return None
        return place

    def _register(self, word: str, place: Place, value: object) -> str:
        is_generic = not is_class(value) or hasattr(value, "__class_getitem__")
        self.table[word] = {**place._asdict(), "is_generic": is_generic}
        return word

    def of_class(self, cls: object) -> str:
        if cls is type(None):
            return "None"
        place = self.place(cls)
        if place is None:
            return UNKNOWN
        return self._register(".".join((place.module, *place.path)), place, cls)

    def of_value(self, value: object, depth: int = 0) -> str:
        cls = type(value)
        if value is None:
            return "None" if depth else UNKNOWN
        if is_class(value):
            return self.of_class(type)
        if cls.__module__ in ("typing", "typing_extensions") or is_type_form(value):
            return UNKNOWN
        if cls in (types.FunctionType, types.BuiltinFunctionType, types.MethodType):
            return f"{self.of_class(collections.abc.Callable)}[..., {UNKNOWN}]"
        if is_capsule(value):
            return "types.CapsuleType"
        if cls in CONTAINERS:
            return f"{self.of_class(cls)}[{self._of_items(value, depth + 1)}]"
        if cls.__module__.partition(".")[0] == "pathlib":
            # The class differs from one OS to the next.
            name = re.sub("Posix|Windows", "", cls.__name__)
            return self.of_class(follow(sys.modules["pathlib"], [name]))
        known = (self.of_class(base) for base in cls.__mro__[:-1] or [cls])
        return next((text for text in known if text != UNKNOWN), UNKNOWN)

    def _of_items(self, container: Any, depth: int) -> str:
        def union(items: collections.abc.Iterable[object]) -> str:
            if depth > 2:
                return UNKNOWN
            found = sorted({self.of_value(item, depth) for item in items})
            is_useful = 0 < len(found) <= 3 and found != ["None"]
            return " | ".join(found) if is_useful else UNKNOWN

        if type(container) is dict:
            return f"{union(container)}, {union(container.values())}"
        return union(container) + (", ..." if type(container) is tuple else "")

    def of_annotation(self, annotation: object, depth: int = 0) -> str:
        def each(items: collections.abc.Iterable[object]) -> list[str]:
            return [self.of_annotation(item, depth + 1) for item in items]

        origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
        if depth > MAX_DEPTH:
            return UNKNOWN
        if annotation is None or annotation is ...:
            return "None" if annotation is None else "..."
        if isinstance(annotation, (str, typing.ForwardRef)):
            text = str(getattr(annotation, "__forward_arg__", annotation))
            return self.mention(text)
        if isinstance(annotation, list):
            return f"[{', '.join(each(annotation))}]"
        if origin is typing.Annotated:
            return each(arguments[:1])[0]
        if origin is typing.Literal:
            values = ", ".join(literal(value) or UNKNOWN for value in arguments)
            return f"{self.mention('typing.Literal')}[{values}]"
        if origin is typing.Union or text_of(origin, "__name__") == "UnionType":
            return " | ".join(each(arguments))
        if origin is not None and arguments:
            return f"{self.of_class(origin)}[{', '.join(each(arguments))}]"
        if annotation is typing.Any:
            return self.mention("typing.Any")
        cls = origin or annotation
        return self.of_class(cls) if is_class(cls) else UNKNOWN

    def mention(self, text: str) -> str:
        """Look up each word of a text that may hold signatures."""
        for word in WORD.findall(text):
            if word not in self._seen:
                self._seen.add(word)
                with contextlib.suppress(Exception):
                    self._resolve(word)
        return text

    def _resolve(self, word: str) -> None:
        parts = word.split(".")
        scopes = (self.module, builtins, collections.abc, typing)
        lookups: list[tuple[object, list[str]]] = [(it, parts) for it in scopes]
        for split in range(len(parts) - 1, 0, -1):
            module = ".".join(parts[:split])
            if module in IMPORTED_ON_MENTION:
                with contextlib.suppress(Exception):
                    importlib.import_module(module)
            lookups.append((sys.modules.get(module), parts[split:]))
        # Binding tools spell a class with its C name, which may leave out packages.
        if self.is_in_package(word) or parts[0] == self.name.rpartition(".")[2]:
            lookups += [(self.module, parts[split:]) for split in range(1, len(parts))]
        for scope, path in lookups:
            value = follow(scope, path)
            if value is not None and self._accept(word, scope, path, value):
                return
        if len(self._nested.get(word, ())) == 1:
            cls = self._nested[word][0]
            self._register(word, self._own[id(cls)], cls)

    def _accept(self, word: str, scope: object, path: list[str], value: object) -> bool:
        place = None
        if is_class(value):
            place = self.place(value)
        elif is_type_form(value):
            home = text_of(follow(scope, path[:-1]), "__name__") or ""
            if follow(typing, path[-1:]) is value:
                place = Place("typing", (path[-1],))
            elif is_importable(sys.modules.get(home)):
                is_own_alias = home == self.name and self.is_compiled
                place = None if is_own_alias else Place(home, (path[-1],))
        if place is not None:
            self._register(word, place, value)
        return place is not None

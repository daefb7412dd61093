"""Imports one module and describes it as plain data.

Usage: probe.py FOLDER. It reads FOLDER/request.json and writes FOLDER/report.json,
whose shape is in report.rs. It needs Python 3.9 and the standard library alone.

Invariant: no address, path or hash order gets into a description, and an object
that cannot be examined costs only its own type.
"""

from __future__ import annotations

import contextlib
import enum
import importlib
import importlib.machinery
import inspect
import io
import json
import os
import sys
import traceback
import types
from typing import Any

import probe_native as native
from probe_names import (
    UNKNOWN,
    Names,
    Place,
    is_capsule,
    is_class,
    literal,
    namespace,
    text_of,
)

Data = dict[str, object]

# Printed before the import, to set the module's output apart from the interpreter's.
OUTPUT_MARK = b"\0import\0"
BINDING_TOOLS = ("pybind11_builtins", "nanobind", "Boost.Python")
C_ATTRIBUTES = (types.GetSetDescriptorType, types.MemberDescriptorType)
FUNCTIONS = (
    types.FunctionType,
    types.BuiltinFunctionType,
    types.MethodType,
    types.MethodDescriptorType,
    types.ClassMethodDescriptorType,
    types.WrapperDescriptorType,
)
# The function types of binding tools, and whether each takes `self` in a class.
FOREIGN_FUNCTIONS = {
    "instancemethod": True,
    "cython_function_or_method": True,
    "fused_cython_function": True,
    "nb_method": True,
    "nb_func": False,
    "function": True,
    "_lru_cache_wrapper": True,
    "partial": False,
}


class Spelled(str):
    """Text that `inspect.Signature` prints as it is."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


class EmptyInput(io.RawIOBase):
    was_read = False

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return 0

    def readinto(self, _buffer: object) -> int:
        self.was_read = True
        return 0


def is_function(value: object) -> bool:
    kind = type(value)
    return issubclass(kind, FUNCTIONS) or kind.__name__ in FOREIGN_FUNCTIONS


def is_below(file: str, folder: str) -> bool:
    prefix = os.path.normcase(os.path.join(os.path.abspath(folder), ""))
    return os.path.normcase(os.path.abspath(file)).startswith(prefix)


class Describer:
    def __init__(self, names: Names, module: str, root: str) -> None:
        self.names = names
        self.module = module
        self.root = root

    def doc(self, owner: object) -> str | None:
        text = text_of(owner, "__doc__")
        return text and self.names.mention(text)

    def members(self, values: dict[str, object], path: tuple[str, ...]) -> list[Data]:
        described = []
        for name in filter(str.isidentifier, sorted(values)):
            try:
                member = self.member(values[name], (*path, name))
            except BaseException:
                member = {"kind": "value", "type": UNKNOWN}
            described.append({"name": name, **member})
        return described

    def member(self, value: Any, path: tuple[str, ...]) -> Data:
        kind, is_in_class = type(value), len(path) > 1
        if is_class(value):
            place = self.names.place(value)
            if place == Place(self.module, path):
                return self.cls(value, path)
            if place is not None:
                return {"kind": "alias", **place._asdict()}
            return {"kind": "value", "type": UNKNOWN}
        if issubclass(kind, (staticmethod, classmethod)):
            binding = "static" if issubclass(kind, staticmethod) else "class"
            # `__new__` is stored as a static method, but is given the class.
            binding = "class" if path[-1] == "__new__" else binding
            return self.function(value.__func__, binding)
        if is_function(value):
            if is_in_class:
                return self.function(value, self.binding(value))
            place = self.names.foreign_place(value)
            if place is not None:
                return {"kind": "alias", **place._asdict()}
            return self.function(value, "static")
        if is_in_class and issubclass(kind, (property, *C_ATTRIBUTES)):
            return self.attribute(value)
        if kind.__name__ == "_tuplegetter":
            return {"kind": "property", "is_writable": False}
        if issubclass(kind, types.ModuleType):
            if (name := self.names.name_of_module(value)) and not is_in_class:
                return {"kind": "submodule", "module": name}
            return {"kind": "module", "is_importable": value.__spec__ is not None}
        return {"kind": "value", "type": self.names.of_value(value)}

    @staticmethod
    def binding(function: object) -> str:
        kind = type(function)
        if kind is types.ClassMethodDescriptorType:
            return "class"
        if issubclass(kind, (types.BuiltinFunctionType, types.MethodType)):
            return "static"
        return "instance" if FOREIGN_FUNCTIONS.get(kind.__name__, True) else "static"

    def function(self, function: Any, binding: str) -> Data:
        if type(function).__name__ == "instancemethod":
            function = function.__func__
        signature = text_of(function, "__text_signature__")
        code = getattr(function, "__code__", None)
        if signature is None and (code or hasattr(function, "func")):
            with contextlib.suppress(Exception):
                signature = self.signature(function, binding != "static")
        elif signature is None and hasattr(function, "__wrapped__"):
            return self.function(function.__wrapped__, binding)
        is_python = isinstance(function, (types.FunctionType, types.MethodType))
        file = text_of(code, "co_filename") or ""
        return {
            "kind": "function",
            "binding": binding,
            "signature": signature and self.names.mention(signature),
            "doc": None if hasattr(function, "func") else self.doc(function),
            "is_python": is_python,
            "is_project_code": os.path.isabs(file) and is_below(file, self.root),
            "is_slot": isinstance(function, types.WrapperDescriptorType),
            "is_async": inspect.iscoroutinefunction(function),
            "is_positional_only": native.takes_keywords(function) is False,
            "arity": native.arity(function),
        }

    def signature(self, function: Any, has_receiver: bool) -> str:
        """Write a signature as `__text_signature__` does: `$` marks the receiver."""

        def annotation(value: object) -> object:
            if value is inspect.Signature.empty:
                return value
            return Spelled(self.names.of_annotation(value))

        def respelled(parameter: inspect.Parameter) -> inspect.Parameter:
            default = parameter.default
            if default is not parameter.empty:
                default = Spelled(literal(default) or "...")
            typed = annotation(parameter.annotation)
            return parameter.replace(default=default, annotation=typed)

        found = inspect.signature(function)
        parameters = [respelled(it) for it in found.parameters.values()]
        returns = annotation(found.return_annotation)
        text = str(found.replace(parameters=parameters, return_annotation=returns))
        is_marked = has_receiver and text[1] not in "*)"
        return f"(${text[1:]}" if is_marked else text

    def attribute(self, attribute: Any) -> Data:
        if isinstance(attribute, C_ATTRIBUTES):
            c_type = native.member_type(attribute)
            return {
                "kind": "property",
                "doc": self.doc(attribute),
                "type": c_type and self.names.of_class(c_type),
                "is_writable": native.is_writable(attribute) is not False,
            }
        getter, setter = attribute.fget, attribute.fset
        return {
            "kind": "property",
            "doc": self.doc(attribute),
            "getter": getter and self.function(getter, "instance"),
            "setter": setter and self.function(setter, "instance"),
            "is_writable": setter is not None,
            "is_static": "static_property" in type(attribute).__name__,
        }

    def cls(self, cls: Any, path: tuple[str, ...]) -> Data:
        bases, values = self.flatten(cls)
        if isinstance(cls, enum.EnumMeta):
            members = self.enum_members(cls, values, path)
        else:
            members = self.members(values, path)
        for member in members:
            name = member["name"]
            member["is_inherited"] = any(name in vars(it) for it in cls.__mro__[1:-1])
        metaclass = type(cls)
        has_own_metaclass = metaclass is not type and not any(
            type(base) is metaclass for base in bases
        )
        places = filter(None, map(self.names.place, reversed(cls.__mro__)))
        return {
            "kind": "class",
            "bases": [self.names.of_class(base) for base in bases],
            "lineage": [it.path[-1] for it in places if it.module == self.module],
            "metaclass": self.metaclass(metaclass) if has_own_metaclass else None,
            "signature": text_of(cls, "__text_signature__"),
            "doc": self.doc(cls),
            "members": members,
            "is_final": native.is_final(cls),
            "is_disjoint": native.is_disjoint(cls),
            "is_metaclass": issubclass(cls, type),
            "is_enum": isinstance(cls, enum.EnumMeta),
            "is_typed_dict": issubclass(cls, dict) and "__total__" in vars(cls),
        }

    def metaclass(self, metaclass: type) -> Data:
        return {"name": metaclass.__name__, "type": self.names.of_class(metaclass)}

    def flatten(self, cls: type) -> tuple[list[type], dict[str, object]]:
        """Give bases and members, with each base that has no name folded in."""
        bases: list[type] = []
        values = namespace(cls)
        for base in cls.__mro__[1:-1]:
            if any(base in known.__mro__ for known in bases):
                continue
            if self.names.place(base) is not None:
                bases.append(base)
            elif base.__module__ not in BINDING_TOOLS:
                values = {**namespace(base), **values}
        return bases, values

    def enum_members(
        self, cls: Any, values: dict[str, object], path: tuple[str, ...]
    ) -> list[Data]:
        def spelled(value: object) -> str | None:
            return repr(value) if type(value) is int else literal(value)

        members: list[Data] = [
            {"name": name, "kind": "enum_member", "value": spelled(member._value_)}
            for name, member in cls.__members__.items()
        ]
        others = {
            name: value
            for name, value in values.items()
            if name not in cls.__members__ and (name[0] != "_" or is_capsule(value))
        }
        return members + self.members(others, path)


def exported_names(module: object) -> list[str] | None:
    names: Any = namespace(module).get("__all__")
    if names is None:
        return None
    return sorted({name for name in names if isinstance(name, str)})


def describe(module: object, request: dict[str, Any]) -> Data:
    values = offered_values(module, request["star_imports"])
    names = Names(request["module"], module, request["is_compiled"])
    names.mention(request["mentions"])

    def contents(name: str, values: dict[str, object]) -> Data:
        return {
            "doc": text_of(names.modules[name], "__doc__"),
            "all": exported_names(names.modules[name]),
            "members": Describer(names, name, request["roots"][0]).members(values, ()),
        }

    own = contents(names.name, values)
    submodules = {
        name: contents(name, offered_values(submodule, []))
        for name, submodule in list(names.modules.items())[1:]
    }
    return {"contents": own, "submodules": submodules, "names": names.table}


def offered_values(module: object, star_imports: list[str]) -> dict[str, object]:
    values = namespace(module)
    exported = exported_names(module)
    for name in set(exported or ()) - set(values):
        # A module's `__getattr__` may supply it.
        with contextlib.suppress(Exception):
            values[name] = getattr(module, name)
    for source in map(sys.modules.get, star_imports):
        starred = namespace(source)
        public = [name for name in starred if not name.startswith("_")]
        for name in exported_names(source) or public:
            if name in values and values[name] is starred.get(name):
                del values[name]
    return values


def load(request: dict[str, Any]) -> object:
    name, root = request["module"], request["roots"][0]
    here = os.path.dirname(os.path.abspath(__file__))
    sys.path[:] = [*request["roots"], *(it for it in sys.path if it != here)]
    sys.argv[:] = [name]
    # The project may have a module that is named like one that the probe uses.
    top = name.partition(".")[0]
    if top not in sys.builtin_module_names:
        for loaded in [it for it in sys.modules if it.partition(".")[0] == top]:
            del sys.modules[loaded]

    module = importlib.import_module(name)
    file = text_of(module, "__file__")
    if file is None:
        if top in sys.builtin_module_names:
            raise ImportError(f"the interpreter has a built-in module named {top}")
    elif request["is_compiled"]:
        if not file.endswith(tuple(importlib.machinery.EXTENSION_SUFFIXES)):
            raise ImportError("it is not built for this interpreter")
    elif not (is_below(file, root) or is_below(*map(os.path.realpath, (file, root)))):
        raise ImportError(f"its name leads to {file}, outside the project")
    return module


def failure(error: BaseException, root: str) -> Data:
    if isinstance(error, SystemExit):
        what = f"it called exit({error.code!r})"
    else:
        what = traceback.format_exception_only(type(error), error)[-1].strip()
    places = [
        f"{os.path.relpath(frame.filename, root)}:{frame.lineno}".replace(os.sep, "/")
        for frame in traceback.extract_tb(error.__traceback__)
        if os.path.isabs(frame.filename)
        and is_below(frame.filename, root)
        and frame.filename != __file__
        and "site-packages" not in os.path.relpath(frame.filename, root)
    ]
    return {"what": what, "place": places[-1] if places else None}


def is_plain_library(error: BaseException, name: str) -> bool:
    """Tell a shared library that is shipped in a package from an extension."""
    file = os.path.basename(text_of(error, "path") or "")
    is_untagged = file == name.rpartition(".")[2] + ".so"
    return is_untagged and "does not define module export function" in str(error)


def main(folder: str) -> None:
    with open(os.path.join(folder, "request.json"), encoding="utf-8") as file:
        request = json.load(file)
    stdin, pid = EmptyInput(), os.getpid()
    sys.stdin = io.TextIOWrapper(io.BufferedReader(stdin), encoding="utf-8")
    os.write(1, OUTPUT_MARK)
    try:
        report: Data = {"outcome": {"imported": describe(load(request), request)}}
    except BaseException as error:
        report = {"outcome": {"failed": failure(error, request["roots"][0])}}
        if is_plain_library(error, request["module"]):
            report = {"outcome": "plain_library"}
    report["read_stdin"] = stdin.was_read
    # A copy that the module forked gets here too.
    if os.getpid() == pid:
        text = json.dumps(report, ensure_ascii=False)
        with open(os.path.join(folder, "report.json"), "wb") as output:
            output.write(text.encode("utf-8", "replace"))
    # Neither the module's threads nor its exit handlers get to hold things up.
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1])

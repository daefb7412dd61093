"""Finds a dotted name's declaration in a set of stubs."""

import ast
import builtins
import hashlib
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from .._binary import StubgenError
from .._export import module_of
from ._signature import Definition, Signature, signature_of


class _Scope:
    """The body of a module or class."""

    def __init__(self, name: str, body: Sequence[ast.stmt], module: "_Module") -> None:
        self.name, self.module = name, module
        self.functions: dict[str, list[Definition]] = {}
        self.classes: dict[str, _Class] = {}
        self.variables: dict[str, ast.expr | None] = {}
        for statement in _in_all_branches(body):
            match statement:
                case ast.FunctionDef(name=own) | ast.AsyncFunctionDef(name=own):
                    self.functions.setdefault(own, []).append(statement)
                case ast.ClassDef(name=own) if own not in self.classes:
                    self.classes[own] = _Class(statement, self)
                case ast.Assign(targets=[ast.Name(id=own)], value=value):
                    self.variables[own] = value
                case ast.AnnAssign(target=ast.Name(id=own)):
                    self.variables[own] = statement.value


class _Class(_Scope):
    def __init__(self, node: ast.ClassDef, outer: _Scope) -> None:
        super().__init__(f"{outer.name}.{node.name}", node.body, outer.module)
        self.node = node


class _Module(_Scope):
    def __init__(self, path: str, content: bytes) -> None:
        name = module_of(path)
        try:
            body = ast.parse(content).body
        except (SyntaxError, ValueError, RecursionError) as error:
            version = "{}.{}".format(*sys.version_info)
            raise StubgenError(
                f"Python {version} cannot read the stub of {name} ({error}). "
                "Build the documentation with a newer one."
            ) from error
        super().__init__(name, body, self)
        self.digest = hashlib.sha256(content).hexdigest()
        self.imports: dict[str, str] = {}
        self.stars: list[str] = []
        parts = name.split(".") + ["__init__"] * path.endswith("/__init__.pyi")
        for statement in _in_all_branches(body):
            if isinstance(statement, ast.Import):
                for alias in statement.names:
                    top = alias.name.partition(".")[0]
                    self.imports[alias.asname or top] = (
                        alias.name if alias.asname else top
                    )
            elif isinstance(statement, ast.ImportFrom):
                above = parts[: -statement.level] if statement.level else []
                origin = ".".join(filter(None, [*above, statement.module]))
                for alias in statement.names:
                    if alias.name == "*":
                        self.stars.append(origin)
                    else:
                        self.imports[alias.asname or alias.name] = (
                            f"{origin}.{alias.name}"
                        )

    def qualify(self, dotted: str) -> str | None:
        """The full name of what this module calls `dotted`, where that may have a page."""
        first, dot, rest = dotted.partition(".")
        if first in self.imports:
            return self.imports[first] + dot + rest
        if first in self.classes:
            return f"{self.name}.{dotted}"
        return (
            dotted if first not in self.variables and hasattr(builtins, first) else None
        )


@dataclass(frozen=True)
class _Function:
    definitions: Sequence[Definition]
    owner: _Scope


_Found = _Scope | _Function | None


class Stubs:
    """Parses all of `files` at once, so that a fault is met in one place."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        stubs = (
            _Module(p, content) for p, content in files.items() if p.endswith(".pyi")
        )
        self._modules = {module.name: module for module in stubs}

    def digest(self, module: str) -> str:
        return self._modules[module].digest if module in self._modules else ""

    def signature(self, names: Iterable[str], consulted: set[str]) -> Signature | None:
        """That of the first name that has one. `consulted` gains each module looked for."""
        for name in names:
            search = _Search(self._modules, consulted)
            found = search.find(name)
            is_class = isinstance(found, _Class)
            if isinstance(found, _Class):
                found = search.constructor(found)
            if isinstance(found, _Function):
                return signature_of(
                    found.definitions,
                    found.owner.module.qualify,
                    is_method=isinstance(found.owner, _Class),
                    has_result=not is_class,
                )
        return None


class _Search:
    def __init__(self, modules: Mapping[str, _Module], consulted: set[str]) -> None:
        self._modules, self._consulted = modules, consulted
        self._open: set[tuple[str, str]] = set()

    def find(self, dotted: str) -> _Found:
        parts = dotted.split(".")
        # The shortest first: a package's function may hide the submodule that defines it.
        for count in range(1, len(parts) + 1):
            found: _Found = self._module(".".join(parts[:count]))
            if found := self._descend(found, parts[count:]):
                return found
        return None

    def constructor(self, cls: _Class) -> _Found:
        for ancestor in self._lineage(cls):
            for name in ("__init__", "__new__"):
                if name in ancestor.functions:
                    return _Function(ancestor.functions[name], ancestor)
            # A decorator may make an `__init__` of the fields, which hides the inherited one.
            if ancestor.node.decorator_list and ancestor.variables:
                break
        return None

    def _module(self, name: str) -> _Module | None:
        self._consulted.add(name)
        return self._modules.get(name)

    def _descend(self, found: _Found, names: Iterable[str]) -> _Found:
        for name in names:
            found = self._member(found, name) if isinstance(found, _Scope) else None
        return found

    def _member(self, scope: _Scope, name: str) -> _Found:
        if (scope.name, name) in self._open:
            return None
        self._open.add((scope.name, name))
        try:
            return self._declared(scope, name)
        finally:
            self._open.remove((scope.name, name))

    def _declared(self, scope: _Scope, name: str) -> _Found:
        owners: Sequence[_Scope] = (
            self._lineage(scope) if isinstance(scope, _Class) else [scope]
        )
        for owner in owners:
            if name in owner.functions:
                return _Function(owner.functions[name], owner)
            if name in owner.classes:
                return owner.classes[name]
            if name in owner.variables:
                return self._evaluate(owner.variables[name], owner)
        if not isinstance(scope, _Module):
            return None
        if name in scope.imports:
            return self.find(scope.imports[name])
        starred = (self._descend(self._module(it), [name]) for it in scope.stars)
        return next(filter(None, starred), None) or self._module(f"{scope.name}.{name}")

    def _evaluate(self, node: ast.expr | None, scope: _Scope) -> _Found:
        match node:
            case ast.Name(id=name):
                return self._member(scope, name) or self._member(scope.module, name)
            case ast.Attribute(value=value, attr=name):
                return self._descend(self._evaluate(value, scope), [name])
            case ast.Subscript(value=value):
                return self._evaluate(value, scope)
        return None

    def _lineage(self, cls: _Class, below: Sequence[_Class] = ()) -> list[_Class]:
        """A class and those of its ancestors that have stubs, each after all its heirs."""
        order = [cls]
        for node in cls.node.bases:
            base = self._evaluate(node, cls.module)
            if isinstance(base, _Class) and base is not cls and base not in below:
                inherited = self._lineage(base, [*below, cls])
                order = [it for it in order if it not in inherited] + inherited
        return order


def _in_all_branches(body: Sequence[ast.stmt]) -> Iterator[ast.stmt]:
    for statement in body:
        if isinstance(statement, ast.If):
            yield from _in_all_branches([*statement.body, *statement.orelse])
        else:
            yield statement

"""Compares stubs with the built modules. pyx.py runs it in the corpus's interpreter."""

from __future__ import annotations

import ast
import importlib
import inspect
import json
import re
import sys
import types
from collections import defaultdict
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "score"))
import agreement  # noqa: E402

# Cython makes other special methods unasked (`__radd__`, `__delitem__`, `__reduce__`), so only these can be missing.
SPECIAL = {
    "__init__", "__call__", "__len__", "__iter__", "__next__", "__getitem__", "__contains__",
    "__enter__", "__exit__", "__aenter__", "__aexit__", "__aiter__", "__anext__", "__await__",
}  # fmt: skip
FUNCTIONS = (
    staticmethod, classmethod, types.FunctionType, types.BuiltinFunctionType,
    types.MethodDescriptorType, types.ClassMethodDescriptorType, types.WrapperDescriptorType,
)  # fmt: skip
IMPORT = re.compile(
    r"^[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import\b[ \t]*(\([^)]*\)|(?:.*\\\n)*[^#\n]*)",
    re.M,
)
NOT_CODE = re.compile(r"#.*|(\"{3}|'{3}|\"|')(?:\\[\s\S]|[^\\])*?\1")

Scope = dict[str, list[ast.stmt]]
Findings = defaultdict[str, list[str]]


def with_includes(source: Path, root: Path) -> str:
    text = source.read_text(errors="replace")
    for name in re.findall(r"""^[ \t]*include +["'](.+?)["']""", text, re.M):
        if found := next(
            (path for path in (source.parent / name, root / name) if path.exists()),
            None,
        ):
            text += "\n" + with_includes(found, root)
    return text


def imported_words(source: Path) -> set[str]:
    """Every word of a module's Python imports. Its cimports are left out."""
    return {
        word
        for match in IMPORT.findall(with_includes(source, source.parent))
        for word in re.findall(r"\w+", " ".join(match))
    }


def written_parameters(code: str, key: str) -> list[str] | None:
    """Those of `function` or `Class.method`, less `self`, in a source that has lost its comments and strings."""
    owner, _, name = key.rpartition(".")
    if owner:
        code = "".join(
            re.findall(
                rf"^(?:cdef [\w ]*)?class {owner}\b.*\n((?:[ \t)].*\n|\n)*)", code, re.M
            )
        )
    indent = r"[ \t]+" if owner else ""
    heads = list(
        re.finditer(
            rf"^{indent}(?:async def|def|cpdef)\b[^\n(]*\b{name} *\(", code, re.M
        )
    )
    if len(heads) != 1:
        return None
    outer, depth = "", 0
    for character in code[heads[0].end() :]:
        depth += (character in "([{") - (character in ")]}")
        if depth < 0:
            break
        outer += character if depth == 0 and character not in ")]}" else " "
    parameters = [
        re.split(r"[=:]|\b(?:not|or) +None\b", part)[0].strip()
        for part in outer.split(",")
    ]
    names = [
        re.findall(r"^\*+|\w+$", parameter)[0]
        for parameter in parameters
        if parameter not in ("", "*", "/")
    ]
    return names[bool(owner) and names[:1] in (["self"], ["cls"]) :]


def declarations(body: list[ast.stmt]) -> Scope:
    scope: Scope = {}
    for node in agreement.statements(body):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            names = [alias.name for alias in node.names if alias.asname == alias.name]
        elif isinstance(node, (ast.Assign, ast.AnnAssign)):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = [
                name.id
                for target in targets
                for name in ast.walk(target)
                if isinstance(name, ast.Name)
            ]
        elif name := getattr(node, "name", None):
            # A `type` statement's name is a node.
            names = [getattr(name, "id", name)]
        else:
            names = []
        for name in names:
            scope.setdefault(name, []).append(node)
    return scope


def decorators(node: ast.stmt) -> set[str]:
    return {
        agreement.last_name(decorator)
        for decorator in getattr(node, "decorator_list", [])
    }


def is_for_checkers(node: ast.stmt) -> bool:
    """A type variable or a `@type_check_only` does not claim to exist at run time."""
    value = getattr(node, "value", None)
    is_variable = isinstance(value, ast.Call) and agreement.last_name(value.func) in (
        "TypeVar",
        "ParamSpec",
        "TypeVarTuple",
    )
    return is_variable or "type_check_only" in decorators(node)


def is_typed(node: ast.expr | None) -> bool:
    if isinstance(node, ast.BinOp):
        return is_typed(node.left) and is_typed(node.right)
    if (
        isinstance(node, ast.Subscript)
        and agreement.last_name(node.value) == "Optional"
    ):
        return is_typed(node.slice)
    return node is not None and ast.unparse(node).strip("'").split(".")[-1] not in {
        "",
        "object",
        *agreement.BLANK,
    }


def stub_parameters(
    node: ast.FunctionDef | ast.AsyncFunctionDef, in_class: bool
) -> dict[str, ast.expr | None]:
    a = node.args
    positional = (a.posonlyargs + a.args)[
        in_class and "staticmethod" not in decorators(node) :
    ]
    named = [
        *((p.arg, p) for p in positional),
        ("*", a.vararg),
        *((p.arg, p) for p in a.kwonlyargs),
        ("**", a.kwarg),
    ]
    return {name: parameter.annotation for name, parameter in named if parameter}


def built_parameters(value: Any, in_class: bool) -> list[str] | None:
    """None where the built callable does not show them. A slot's names are CPython's, not the author's."""
    if isinstance(value, types.WrapperDescriptorType):
        return None
    try:
        found = list(
            inspect.signature(
                value.__func__
                if isinstance(value, (staticmethod, classmethod))
                else value
            ).parameters.values()
        )
    except (TypeError, ValueError):
        return None
    stars = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}
    names = [stars.get(p.kind.name, p.name) for p in found]
    return names[
        in_class and not isinstance(value, staticmethod) and names[:1] != ["*"] :
    ]


class Judge:
    """Compares one stub with the built module, so it runs in the corpus's interpreter."""

    def __init__(self, name: str, findings: Findings) -> None:
        path = Path(*name.split("."))
        self.name, self.findings = name, findings
        self.module = importlib.import_module(name)
        source = "src" / path.with_suffix(".pyx")
        self.imported = imported_words(source)
        self.code = NOT_CODE.sub("", with_includes(source, source.parent)) + "\n"
        self.top = declarations(
            ast.parse(("judged" / path.with_suffix(".pyi")).read_bytes()).body
        )
        self.seen: set[tuple[type, str]] = set()

    def note(self, kind: str, text: str) -> None:
        self.findings[kind].append(f"{self.name}.{text}")

    def is_own(self, value: Any) -> bool:
        return getattr(value, "__module__", None) == self.name

    def resolve(self, nodes: list[ast.stmt], scope: Scope) -> list[ast.stmt]:
        """Follow `alias = name`."""
        value = getattr(nodes[0], "value", None) if nodes else None
        return (
            scope.get(value.id) or self.top.get(value.id, nodes)
            if isinstance(value, ast.Name)
            else nodes
        )

    def members(self, nodes: list[ast.stmt], depth: int = 0) -> Scope:
        """What a class of the stub declares, or inherits within the stub."""
        scope: Scope = {}
        for node in self.resolve(nodes, self.top):
            if isinstance(node, ast.ClassDef) and depth < 20:
                for base in reversed(node.bases):
                    name = agreement.last_name(
                        base.value if isinstance(base, ast.Subscript) else base
                    )
                    scope |= self.members(self.top.get(name, []), depth + 1)
                scope |= declarations(node.body)
        return scope

    def judge_module(self) -> None:
        exported = getattr(self.module, "__all__", None)
        for name, value in sorted(vars(self.module).items()):
            if (
                name.startswith("_")
                or inspect.ismodule(value)
                or (exported is not None and name not in exported)
            ):
                continue
            if self.is_own(value) or name not in self.imported:
                self.judge_value(name, value, self.top.get(name, []), self.top)
        self.judge_inventions("", self.module, self.top)

    def judge_value(
        self, key: str, value: Any, nodes: list[ast.stmt], scope: Scope
    ) -> None:
        if not nodes:
            self.note("missing", key)
        if inspect.isclass(value):
            if self.is_own(value):
                # `kind: type[Class]` is true of an alias, so the members are sought under the class's own name too.
                self.judge_class(
                    value,
                    self.members(nodes)
                    or self.members(self.top.get(value.__name__, [])),
                )
        elif (
            isinstance(value, FUNCTIONS) or "cython_function" in type(value).__name__
        ) and getattr(value, "__module__", None) in (self.name, None):
            self.judge_callable(
                key, self.parameters(key, value), self.resolve(nodes, scope)
            )

    def parameters(self, key: str, value: Any) -> list[str] | None:
        if (built := built_parameters(value, "." in key)) is not None:
            return built
        if key.endswith("__") and not key.endswith((".__init__", ".__call__")):
            return None
        written = written_parameters(self.code, key)
        # Beside an `__init__` that takes anything, a stub may well show what `__cinit__` takes.
        return None if written == ["*", "**"] and key.endswith(".__init__") else written

    def judge_class(self, cls: type, scope: Scope) -> None:
        foreign = [base for base in cls.__mro__[:-1] if not self.is_own(base)]
        for owner in filter(self.is_own, cls.__mro__):
            for name, value in sorted(vars(owner).items()):
                hidden = name.startswith("_") and name not in SPECIAL
                if (
                    hidden
                    or (owner, name) in self.seen
                    or inspect.getattr_static(cls, name) is not value
                ):
                    continue
                self.seen.add((owner, name))
                nodes = scope.get(name) or scope.get(
                    "__new__" if name == "__init__" else name, []
                )
                if nodes or not any(name in vars(base) for base in foreign):
                    self.judge_value(f"{owner.__name__}.{name}", value, nodes, scope)
        if (
            inspect.getattr_static(cls, "__init__") is object.__init__
            and (cls, "__cinit__") not in self.seen
        ):
            self.seen.add((cls, "__cinit__"))
            want = written_parameters(self.code, f"{cls.__name__}.__cinit__")
            if want and want != ["*", "**"]:
                key, nodes = (
                    f"{cls.__name__}.__init__",
                    scope.get("__init__", []) + scope.get("__new__", []),
                )
                if not nodes:
                    self.note("missing", key)
                self.judge_callable(key, want, nodes)

    def judge_callable(
        self, key: str, want: list[str] | None, nodes: list[ast.stmt]
    ) -> None:
        functions = [
            node
            for node in nodes
            if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef))
        ]
        got = [stub_parameters(node, "." in key) for node in functions]
        if nodes and want is not None and want not in map(list, got):
            self.note(
                "signatures",
                f"{key}: want {want}, got {' or '.join(str(list(g)) for g in got) or 'no def'}",
            )
        names = (
            want
            if want is not None
            else dict.fromkeys(name for overload in got for name in overload)
        )
        slots = {
            f"({name})": [overload.get(name) for overload in got] for name in names
        }
        for slot, written in (
            slots | {"()": [node.returns for node in functions]}
        ).items():
            given = [
                ast.unparse(annotation)
                for annotation in written
                if annotation and is_typed(annotation)
            ]
            self.note(
                "typed" if given else "blank",
                key + slot + (f": {given[0]}" if given else ""),
            )

    def judge_inventions(self, prefix: str, built: Any, scope: Scope) -> None:
        for name, (node, *_) in scope.items():
            is_function = isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef))
            exists = hasattr(built, name) or name in dir(built)
            if exists and isinstance(node, ast.ClassDef):
                self.judge_inventions(
                    f"{prefix}{name}.", getattr(built, name), declarations(node.body)
                )
            is_public = not name.startswith("_") or (
                is_function and name.endswith("__")
            )
            # An instance with a `__dict__` may have any variable, and its class does not show which.
            may_be_set = not is_function and bool(getattr(built, "__dictoffset__", 0))
            if (
                is_public
                and not exists
                and not may_be_set
                and not is_for_checkers(node)
            ):
                self.note("invented", prefix + name)


def judge(modules: list[str]) -> None:
    findings: Findings = defaultdict(list)
    for name in modules:
        Judge(name, findings).judge_module()
    Path("findings.json").write_text(json.dumps(findings))


if __name__ == "__main__":
    judge(sys.argv[1:])

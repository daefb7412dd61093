"""Turns a function's definitions in a stub into the types that a page shows."""

import ast
import copy
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

Definition = ast.FunctionDef | ast.AsyncFunctionDef
Qualify = Callable[[str], str | None]

_UNKNOWN = "_typeshed.Incomplete"
_PROPERTIES = ("property", "functools.cached_property")
_WITH_VALUES = ("Literal", "Annotated")
# `ast.unparse` escapes this in a string, so it can only be where it was put.
_CUT = "\0"


@dataclass(frozen=True)
class Word:
    """A run of a type's text, and the full name that it links to."""

    text: str
    target: str | None = None


Type = tuple[Word, ...]


@dataclass(frozen=True)
class Signature:
    """A type that the stub leaves blank is empty."""

    parameters: dict[str, Type]
    """In order, with the stars of `*args` and `**kwargs`."""
    result: Type


def signature_of(
    definitions: Sequence[Definition],
    qualify: Qualify,
    *,
    is_method: bool,
    has_result: bool,
) -> Signature:
    """Overloads give each place the union of their types."""

    def has(decorators: Sequence[str], definition: Definition) -> bool:
        return any(
            qualify(ast.unparse(it)) in decorators for it in definition.decorator_list
        )

    # A setter's parameter is not the property's.
    definitions = [it for it in definitions if has(_PROPERTIES, it)] or definitions
    annotations: dict[str, list[ast.expr | None]] = {}
    for definition in definitions:
        is_bound = is_method and not has(["staticmethod"], definition)
        for name, parameter in _parameters(definition.args, is_bound):
            annotations.setdefault(name, []).append(parameter.annotation)
    results = [it.returns for it in definitions if has_result and it.name != "__init__"]
    return Signature(
        {name: _union(each, qualify) for name, each in annotations.items()},
        _union(results, qualify),
    )


def _parameters(args: ast.arguments, is_bound: bool) -> Iterator[tuple[str, ast.arg]]:
    yield from ((it.arg, it) for it in [*args.posonlyargs, *args.args][is_bound:])
    if args.vararg:
        yield f"*{args.vararg.arg}", args.vararg
    yield from ((it.arg, it) for it in args.kwonlyargs)
    if args.kwarg:
        yield f"**{args.kwarg.arg}", args.kwarg


def _union(annotations: Iterable[ast.expr | None], qualify: Qualify) -> Type:
    members: dict[Type, None] = {}
    for annotation in annotations:
        if annotation is None:
            return ()
        for member in _members(_unquoted(annotation)):
            if qualify(ast.unparse(member)) == _UNKNOWN:
                return ()
            members[_words(member, qualify)] = None
    return tuple(word for member in members for word in (Word(" | "), *member))[1:]


def _members(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr):
        return [*_members(node.left), *_members(node.right)]
    return [node]


def _unquoted(node: ast.expr) -> ast.expr:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        try:
            return ast.parse(node.value.strip(), mode="eval").body
        except (SyntaxError, ValueError):
            pass
    return node


def _words(node: ast.expr, qualify: Qualify) -> Type:
    pieces = ast.unparse(_CutAtNames().visit(copy.deepcopy(node))).split(_CUT)
    return tuple(
        _name(piece, qualify) if index % 2 else Word(piece)
        for index, piece in enumerate(pieces)
        if piece
    )


def _name(written: str, qualify: Qualify) -> Word:
    target = qualify(written)
    if target == _UNKNOWN:
        return Word("Any", "typing.Any")
    if target is None or target.startswith("_typeshed."):
        return Word(written)
    # A stub may import a name under a private alias, which means nothing to a reader.
    name = target.rpartition(".")[2]
    return Word(written if "." in written else name, None if name[0] == "_" else target)


class _CutAtNames(ast.NodeTransformer):
    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.expr:
        return ast.Name(f"{_CUT}{ast.unparse(node)}{_CUT}")

    visit_Attribute = visit_Name

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        inner = _unquoted(node)
        return node if isinstance(inner, ast.Constant) else self.visit(inner)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        if ast.unparse(node.value).endswith(_WITH_VALUES):
            return ast.Subscript(self.visit(node.value), node.slice)
        return self.generic_visit(node)

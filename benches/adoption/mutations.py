"""Random changes to the public signatures and class headers of a module's source."""

from __future__ import annotations

import ast
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

Function = ast.FunctionDef | ast.AsyncFunctionDef


@dataclass
class Site:
    """A public function or method, with what a change to it needs."""

    module: ast.Module
    siblings: list[ast.stmt]
    prefix: str
    function: Function

    @property
    def symbol(self) -> str:
        return self.prefix + self.function.name


def exported(module: ast.Module) -> ast.List | ast.Tuple | None:
    """The display that is assigned to `__all__`."""
    for node in module.body:
        match node:
            case ast.Assign([ast.Name("__all__")], ast.List() | ast.Tuple() as names):
                return names
    return None


def sites(module: ast.Module) -> Iterator[Site]:
    names = exported(module)
    listed = names and {it.value for it in names.elts if isinstance(it, ast.Constant)}

    def walk(body: list[ast.stmt], prefix: str) -> Iterator[Site]:
        defined = [node.name for node in body if isinstance(node, Function)]
        for node in body:
            if not isinstance(node, Function | ast.ClassDef):
                continue
            is_private = node.name.startswith("_") and node.name != "__init__"
            if is_private or (not prefix and listed and node.name not in listed):
                continue
            if isinstance(node, ast.ClassDef):
                yield from walk(node.body, f"{prefix}{node.name}.")
            # Overloads and accessors would have to change together.
            elif defined.count(node.name) == 1:
                yield Site(module, body, prefix, node)

    return walk(module.body, "")


def decorators(site: Site) -> str:
    return " ".join(map(ast.unparse, site.function.decorator_list))


def named_parameters(site: Site) -> list[ast.arg]:
    """The public ones that a caller can name."""
    arguments = site.function.args
    has_receiver = site.prefix and "staticmethod" not in decorators(site)
    skipped = 1 if has_receiver and not arguments.posonlyargs else 0
    found = arguments.args[skipped:] + arguments.kwonlyargs
    return [it for it in found if not it.arg.startswith("_")]


def relist(site: Site, old: str | None, new: str | None) -> None:
    """Keeps `__all__` in step with a top-level function."""
    names = exported(site.module)
    if names and not site.prefix:
        names.elts = [it for it in names.elts if ast.unparse(it) != repr(old)]
        names.elts += [ast.Constant(new)] if new else []


# Each change gives the symbols at which a report counts, or none if it does not apply.


def add_parameter(site: Site, dice: random.Random) -> list[str]:
    if "property" in decorators(site):
        return []
    arguments, added = site.function.args, ast.arg("added")
    if dice.random() < 0.5:
        arguments.args.append(added)
        arguments.defaults.append(ast.Constant(None))
    else:
        arguments.kwonlyargs.append(added)
        arguments.kw_defaults.append(ast.Constant(None))
    return [site.symbol]


def remove_parameter(site: Site, dice: random.Random) -> list[str]:
    if not (candidates := named_parameters(site)):
        return []
    arguments, chosen = site.function.args, dice.choice(candidates)
    if chosen in arguments.kwonlyargs:
        del arguments.kw_defaults[arguments.kwonlyargs.index(chosen)]
        arguments.kwonlyargs.remove(chosen)
    else:
        from_end = len(arguments.args) - arguments.args.index(chosen)
        if from_end <= len(arguments.defaults):
            del arguments.defaults[-from_end]
        arguments.args.remove(chosen)
    return [site.symbol]


def rename_parameter(site: Site, dice: random.Random) -> list[str]:
    if not (candidates := named_parameters(site)):
        return []
    dice.choice(candidates).arg += "_renamed"
    return [site.symbol]


def add_function(site: Site, _: random.Random) -> list[str]:
    name = f"added_at_{site.function.lineno}"
    added = ast.parse(f"def {name}({'self, ' if site.prefix else ''}value): pass")
    site.siblings.insert(site.siblings.index(site.function), added.body[0])
    relist(site, None, name)
    return [site.prefix + name]


def remove_function(site: Site, _: random.Random) -> list[str]:
    site.siblings[site.siblings.index(site.function)] = ast.Pass()
    relist(site, site.function.name, None)
    return [site.symbol]


def rename_function(site: Site, _: random.Random) -> list[str]:
    if site.function.name == "__init__":
        return []
    before = site.symbol
    relist(site, site.function.name, site.function.name + "_renamed")
    site.function.name += "_renamed"
    return [before, site.symbol]


CHANGES: list[Callable[[Site, random.Random], list[str]]] = [
    add_parameter,
    remove_parameter,
    rename_parameter,
    add_function,
    remove_function,
    rename_function,
]


def public_classes(module: ast.Module) -> list[ast.ClassDef]:
    names = exported(module)
    listed = names and {it.value for it in names.elts if isinstance(it, ast.Constant)}
    classes = [it for it in module.body if isinstance(it, ast.ClassDef)]
    public = [it for it in classes if not it.name.startswith("_")]
    return [it for it in public if not listed or it.name in listed]


def precede(module: ast.Module, node: ast.ClassDef, code: str) -> None:
    at = module.body.index(node)
    module.body[at:at] = ast.parse(code).body


# Each change to a header says whether it applied.


def add_base(module: ast.Module, node: ast.ClassDef) -> bool:
    name = f"AddedAt{node.lineno}"
    precede(module, node, f"class {name}: pass")
    node.bases.insert(0, ast.Name(name))
    return True


def remove_base(_: ast.Module, node: ast.ClassDef) -> bool:
    bases = [it for it in node.bases if ast.unparse(it) != "object"]
    if bases:
        node.bases.remove(bases[0])
    return bool(bases)


def replace_base(module: ast.Module, node: ast.ClassDef) -> bool:
    return remove_base(module, node) and add_base(module, node)


def make_generic(module: ast.Module, node: ast.ClassDef) -> bool:
    if any(isinstance(it, ast.Subscript) for it in node.bases):
        return False
    precede(
        module, node, "import typing as _typing; _Added = _typing.TypeVar('_Added')"
    )
    node.bases = [it for it in node.bases if ast.unparse(it) != "object"]
    node.bases.append(ast.parse("_typing.Generic[_Added]", mode="eval").body)
    return True


HEADER_CHANGES: list[Callable[[ast.Module, ast.ClassDef], bool]] = [
    add_base,
    remove_base,
    replace_base,
    make_generic,
]


def hide(module: ast.Module, home: str) -> ast.Module:
    """The module, importing its functions and classes from its copy `home`."""
    body: list[ast.stmt] = []
    for node in module.body:
        if isinstance(node, Function | ast.ClassDef):
            body.append(ast.ImportFrom(home, [ast.alias(node.name, node.name)], 1))
        else:
            body.append(node)
    return ast.Module(body, [])

"""Runs a program, and holds each value that is passed, returned or stored to its stub."""

import ast
import builtins
import collections.abc
import inspect
import random
import sys
import types
from unittest import mock

BLANK = {"Any", "Incomplete", "Self"}
PROMOTED = {float: (int, float), complex: (int, float, complex)}
CALLS_PER_RUN = 200
LONGEST_VALUE = 1000


class Abandoned(BaseException):
    """The run takes too long, or its values grow too large."""


def items_fit(value, arguments, names):
    def all_fit(items, annotation):
        return all(fits(item, annotation, names) for item in items)

    if isinstance(value, dict) and len(arguments) == 2:
        return all_fit(value, arguments[0]) and all_fit(value.values(), arguments[1])
    if isinstance(value, tuple) and ast.unparse(arguments[-1]) != "...":
        pairs = zip(value, arguments, strict=False)
        return len(value) == len(arguments) and all(fits(*it, names) for it in pairs)
    # Looking into an iterator would use it up. A generator's items are checked as they come.
    return not isinstance(value, collections.abc.Collection) or all_fit(
        value, arguments[0]
    )


def arguments_of(annotation):
    if not isinstance(annotation, ast.Subscript):
        return []
    return getattr(annotation.slice, "elts", [annotation.slice])


def fits(value, annotation, names):
    """Whether a checker would take `value` for the annotation. `names` are the module's."""
    if annotation is None:
        return True
    if isinstance(annotation, ast.Constant):
        return value is None
    if isinstance(annotation, ast.BinOp):
        return fits(value, annotation.left, names) or fits(
            value, annotation.right, names
        )
    arguments = arguments_of(annotation)
    name = (annotation.value if arguments else annotation).id
    if name in BLANK or name == "NoReturn":
        return name in BLANK
    if name == "Literal":
        choices = map(ast.literal_eval, arguments)
        return any(type(value) is type(it) and value == it for it in choices)
    wanted = collections.ChainMap(names, vars(builtins), vars(collections.abc))[name]
    if not isinstance(value, PROMOTED.get(wanted, wanted)):
        return False
    return not arguments or items_fit(value, arguments, names)


class Stub:
    def __init__(self, text):
        self.declarations = collections.defaultdict(list)
        self.read(ast.parse(text).body, "")

    def read(self, statements, prefix):
        for node in statements:
            if isinstance(node, ast.ClassDef):
                self.read(node.body, f"{node.name}.")
            elif isinstance(node, ast.FunctionDef):
                self.declarations[prefix + node.name].append(node)
            elif isinstance(node, ast.AnnAssign):
                self.declarations[prefix + node.target.id].append(node)


class Run:
    """One fresh copy of a program, with its functions watched."""

    def __init__(self, code, stub, seed):
        self.stub, self.random = stub, random.Random(seed)
        self.faults, self.checked, self.calls = [], 0, 0
        chance = types.SimpleNamespace(coin=self.coin, meddle=self.meddle)
        self.names = {}
        with mock.patch.dict(sys.modules, chance=chance):
            exec(code, self.names)
        for path in stub.declarations:
            owner, _, name = path.rpartition(".")
            function = vars(self.names[owner]).get(name) if owner else self.names[name]
            if inspect.isfunction(function) and name != "__init__":
                watched = self.watched(path, function)
                if owner:
                    setattr(self.names[owner], name, watched)
                else:
                    self.names[name] = watched

    def coin(self):
        return self.random.random() < 0.5

    def meddle(self, container):
        if isinstance(container, list):
            container.append(b"foreign")
        else:
            container[b"foreign"] = b"foreign"

    def check(self, what, value, annotation):
        self.checked += annotation is not None and "Incomplete" not in ast.unparse(
            annotation
        )
        if not fits(value, annotation, self.names):
            self.faults.append(
                f"{what} {value!r}, which is no {ast.unparse(annotation)}"
            )

    def signature(self, path, passed):
        """The first overload that takes the arguments, or else the last."""

        def takes(node):
            parameter = [*node.args.args, *node.args.kwonlyargs][-1]
            if not passed:
                return bool(node.args.defaults)
            return fits(passed[0], parameter.annotation, self.names)

        *overloads, last = self.stub.declarations[path]
        return next(filter(takes, overloads), last)

    def watched(self, path, function):
        def call(*arguments):
            self.calls += 1
            if self.calls > CALLS_PER_RUN:
                raise Abandoned
            passed = arguments["." in path :]
            node = self.signature(path, passed)
            for value in passed:
                self.check(f"{path} was passed", value, node.args.args[-1].annotation)
            result = function(*arguments)
            self.check(f"{path} returned", result, node.returns)
            self.check_variables(arguments[0] if "." in path else None)
            return self.drained(path, result, node.returns)

        return call

    def drained(self, path, result, annotation):
        if not inspect.isgenerator(result):
            return result
        items = []
        for item in result:
            for wanted in arguments_of(annotation)[:1]:
                self.check(f"{path} yielded", item, wanted)
            items.append(item)
        return (item for item in items)

    def check_variables(self, instance):
        """Holds an attribute to its own class and to each base, through which it may be read."""
        owners = [("", self.names)]
        if instance is not None:
            owners += [
                (f"{it.__name__}.", vars(instance)) for it in type(instance).__mro__
            ]
        for prefix, values in owners:
            for name, value in values.items():
                if isinstance(value, str | list) and len(value) > LONGEST_VALUE:
                    raise Abandoned
                for node in self.stub.declarations.get(prefix + name, []):
                    if isinstance(node, ast.AnnAssign):
                        self.check(f"{prefix}{name} held", value, node.annotation)

    def exercise(self):
        """Calls a few functions as a user could. Says whether the program worked."""
        instance = self.names[self.random.choice(["Base", "Heir"])]()
        callees = [self.names[name] for name in ("first", "second", "third")]
        callees += [instance.one, instance.two, instance.three]
        for callee in self.random.choices(callees, k=5):
            try:
                callee()
            except ValueError:
                continue
            except (Exception, Abandoned):
                return False
        return True


def judge(source, stub_text, runs):
    """What did not fit in the runs that worked, and how many values met a type with no blank."""
    code, stub = compile(source, "program", "exec"), Stub(stub_text)
    faults, checked = [], 0
    for seed in range(runs):
        run = Run(code, stub, seed)
        if run.exercise():
            faults += run.faults
            checked += run.checked
    return faults, checked

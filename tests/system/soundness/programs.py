"""Writes small programs without annotations, which mostly run to their end.

A variable's first letter says what it is meant to hold, so that few operations fail:
`n` a number, `s` a string, `l` a list, `d` a dictionary and `v` anything.
The branches turn on `coin()`, which stubgen cannot see.
"""

import random
from string import Formatter

PRELUDE = """\
import contextlib
from chance import coin, meddle

def refuse(reason):
    raise ValueError(reason)

class Token:
    pass

class Coupon(Token):
    pass
"""

CONSTANTS = {
    "n": ["0", "3", "1.5", "True"],
    "s": ['""', '"ab"', '"a b"'],
    "l": ["[]", "[1]", '["a"]', "[0.5, 2]"],
    "d": ["{}", '{"a": 1}', '{"a": "b"}', "{1: [2]}"],
    "v": ["None", "None", "False", 'b"x"', "()", "Token()", "Coupon()"],
}

# In a form, `{n}` is a number, `{t}` a test, `{x}` a variable of any kind, and so on.
FORMS = {
    "n": [
        *("({n} + {n})", "({n} * {n})", "({n} / 2)", "({n} // 2)", "(-{n})"),
        *("len({l})", "abs({n})", "round({n})", "max({n}, {n})", "sum([{n}, {n}])"),
        *("({n} if {t} else {n})", "({n} or {n})", "({n} < {n})", "(2 ** -1)"),
    ],
    "s": [
        *("str({v})", "({s} + {s})", "{s}.upper()", '"-".join({s}.split())'),
        *('("%s" % [{v}])', "{s}[:1]", "({s} * 2)", "({s} or {s})"),
    ],
    "l": [
        *("[{v}]", "[{n}, {n}]", "({l} + {l})", "list({d})", "{s}.split()", "{l}[1:]"),
        *(
            "[*{l}, {v}]",
            "[e for e in {l} if e]",
            "[str(e) for e in {l}]",
            "([{v}] * 2)",
        ),
        *("[e for e in {l} if isinstance(e, int)]", "list({d}.values())"),
        *("sorted([{n}, {n}])", "list(zip({l}, {s}))", "list(enumerate({l}))"),
    ],
    "d": [
        *(
            "{{{s}: {v}}}",
            "{{**{d}, {s}: {v}}}",
            "dict({d})",
            "dict(a={v})",
            "({d} | {d})",
        ),
        *("{{str(e): e for e in {l}}}", "dict.fromkeys({s}, {n})", "{d}.copy()"),
    ],
    "v": [
        *("({v} or {v})", "({v} and {v})", "({v} if {t} else {v})", "({v}, {v})"),
        *(
            "{d}.get({s})",
            "{d}.get({s}, {v})",
            "next(iter({l}), None)",
            "({v}, {v})[1]",
        ),
        *("tuple({l})", "{{{n}, {n}}}", "(not {v})", "({v} == {v})", "({l} or [0])[0]"),
    ],
    "t": [
        *("coin()", "coin()", "{x}", "not {x}", "{x} is None", "{x} is not None"),
        *("isinstance({x}, int)", "isinstance({x}, (str, list))", "{x} is True"),
        *("not isinstance({x}, float)", "isinstance({x}, Coupon)"),
        *("({t} and {t})", "({t} or {t})"),
    ],
}

# `{N}` is a variable that holds a number, and so on.
STEPS = [
    *("{N} = {n}", "{S} = {s}", "{L} = {l}", "{D} = {d}", "{V} = {v}", "{V} = {v}"),
    *(
        "{N} += {n}",
        "{N} /= 2",
        "{S} += {s}",
        "{L} += list({l})",
        "{V}, {N} = {v}, {n}",
    ),
    *("{L}.append({n})", "{L}.extend({s})", "{L}.insert(0, {s})", "{D}[{s}] = {n}"),
    *("{D}.update({d})", "{D}.setdefault({s}, {s})", "{V}, *{L} = ({v}, {n}, {n})"),
]

# `{b}` is a block, and `{r}` one that may also leave its loop.
BLOCKS = [
    "if {t}:\n{b}",
    "if {t}:\n{b}\nelse:\n{b}",
    "if {t}:\n{b}\nelif {t}:\n{b}\nelse:\n{b}",
    "if ({W} := {v}) is not None:\n{b}",
    "for {V} in {l}[:3]:\n{r}",
    "for _ in range(3):\n{r}\nelse:\n{b}",
    "while coin():\n{r}",
    "try:\n{b}\nexcept ValueError:\n{b}",
    "try:\n{b}\nexcept ValueError as error:\n    {V} = error\nelse:\n{b}",
    "try:\n{b}\nfinally:\n{b}",
    "with contextlib.suppress(ValueError):\n{b}",
    "match {x}:\n    case None:\n{c}\n    case int():\n{c}",
]


def indented(text, levels=1):
    return "\n".join("    " * levels + line for line in text.splitlines())


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.variables = []
        self.callees = []
        self.exit = "return"
        self.is_in_loop = False

    def chance(self, share):
        return self.random.random() < share

    def variable(self, kinds, *, plain=False):
        fitting = [it for it in self.variables if it.split(".")[-1][0] in kinds]
        return self.random.choice([it for it in fitting if not (plain and "." in it)])

    def constant(self, kind="v"):
        return self.random.choice(CONSTANTS[self.any_kind() if kind == "v" else kind])

    def any_kind(self):
        return self.random.choice("nnssldvvv")

    def value(self, kind, depth):
        kind = self.any_kind() if kind == "v" else kind
        if kind == "v" and self.callees and self.chance(0.3):
            argument = self.constant() if self.chance(0.6) else ""
            return f"{self.random.choice(self.callees)}({argument})"
        if kind == "t" or (depth > 0 and self.chance(0.6)):
            forms = FORMS[kind] if depth > 0 else ["coin()"]
            return self.fill(self.random.choice(forms), depth - 1)
        if self.chance(0.4):
            return self.random.choice(CONSTANTS[kind])
        # A container is copied, as stubgen does not follow one through its other names.
        name = self.variable(kind)
        return f"{name}.copy()" if kind in "ld" else name

    def fill(self, form, depth):
        def part(field):
            if field in "brc":
                was_in_loop = self.is_in_loop
                self.is_in_loop |= field == "r"
                block = self.block(depth - 1)
                self.is_in_loop = was_in_loop
                return indented(block, 2 if field == "c" else 1)
            if field == "x":
                return self.variable("nsvvp")
            if field == "W":
                return self.variable("v", plain=True)
            if field.isupper():
                return self.variable(field.lower())
            return self.value(field, depth if "\n" not in form else 2)

        pieces = Formatter().parse(form)
        return "".join(text + (part(it) if it else "") for text, it, _, _ in pieces)

    def result(self):
        kind = self.result_kind if self.chance(0.8) else "v"
        if self.chance(0.5):
            return f"{self.exit} {self.variable(kind + 'p' * (kind == 'v'))}"
        return f"{self.exit} {self.value(kind, 2)}"

    def statement(self, depth):
        if depth > 0 and self.chance(0.4):
            return self.fill(self.random.choice(BLOCKS), depth)
        if self.chance(0.04):
            return f"meddle({self.random.choice('ld')})"
        if self.callees and self.chance(0.1):
            return f"{self.random.choice(self.callees)}()"
        return self.fill(self.random.choice(STEPS), 2)

    def block(self, depth):
        lines = [self.statement(depth) for _ in range(self.random.randint(1, 2))]
        if self.chance(0.3):
            leaves = ["break", "continue"] * self.is_in_loop
            ends = [self.result(), self.result(), 'refuse("no")', "raise ValueError"]
            lines.append(self.random.choice(ends + leaves))
        return "\n".join(lines)

    def function(self, name, shared, receiver=""):
        """`shared` are the attributes or globals that it may use."""
        self.variables = ["n", "s", "l", "d", "v", "p", *shared]
        self.exit = "yield" if self.chance(0.1) else "return"
        self.result_kind = self.any_kind()
        lines = [f"global {', '.join(shared)}"] if shared and not receiver else []
        lines += [f"{kind} = {self.constant(kind)}" for kind in "nsldv"]
        lines += [self.statement(2) for _ in range(self.random.randint(1, 4))]
        if self.exit == "yield" or self.chance(0.9):
            lines.append(self.result())
        default = self.random.choice(["None", "0", '""', "False", "True"])
        return f"def {name}({receiver}p={default}):\n" + indented("\n".join(lines))

    def methods(self, names, attributes):
        outside = list(self.callees)
        for name in names:
            yield self.function(name, attributes, "self, ")
            self.callees.append(f"self.{name}")
        self.callees = outside

    def module(self):
        shared = [f"{kind}_all" for kind in self.random.sample("nsldv", 2)]
        parts = [PRELUDE, *(f"{it} = {self.constant(it[0])}" for it in shared)]
        for name in ("first", "second", "third"):
            parts.append(self.function(name, shared if self.chance(0.4) else []))
            self.callees.append(name)

        attributes = [f"self.{kind}_own" for kind in self.random.sample("nsldv", 3)]
        starts = "\n".join(f"{it} = {self.constant(it[5])}" for it in attributes)
        members = ["def __init__(self):\n" + indented(starts)]
        members += self.methods(["one", "two", "three"], attributes)
        parts.append("class Base:\n" + indented("\n\n".join(members)))
        overrides = self.methods([self.random.choice(["one", "two"])], attributes)
        parts.append("class Heir(Base):\n" + indented("\n\n".join(overrides)))
        return "\n\n".join(parts) + "\n"


def program(seed):
    return Writer(seed).module()

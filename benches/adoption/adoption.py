"""Lays typeshed's stubs beside their sources, and measures what `check` makes of them.

Exits with 1 if a target is missed. docs/adopting.md has the method.
"""

from __future__ import annotations

import argparse
import ast
import io
import json
import random
import re
import shutil
import subprocess
import sys
import tokenize
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import mutations
import tomllib

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from benches.score import lab

MOST_FALSE_ALARMS = 0.005
FEWEST_CAUGHT = 0.95
# Functions change in place, then class headers, then functions behind a facade.
SERIES = ["function", "header", "facade"]
ROUNDS = 6
# Of the public functions or classes, the share that is changed in one round.
CHANGED_SHARE = 0.15
UNDEFINED = re.compile(r"^(\S+?):\d+: error: (.*\[(?:name|attr)-defined\])$", re.M)

Finding = dict[str, Any]
# Its kind, and the symbols at which a report counts.
Change = tuple[str, list[str]]


class Project:
    """One package, with typeshed's stubs in it."""

    def __init__(self, binary: Path, folder: Path, source: Path, stubs: Path) -> None:
        self.binary, self.folder = binary, folder
        shutil.rmtree(folder, ignore_errors=True)
        package = folder / "src" / source.name
        lab.copy_sources(source, package)
        self.stubs = []
        for stub in sorted(stubs.rglob("*.pyi")):
            target = package / stub.relative_to(stubs)
            if target.with_suffix(".py").exists():
                self.stubs.append(Path(shutil.copy(stub, target)))

    def run(self, *arguments: str) -> list[Finding]:
        """What a command says about the stubs, warnings included."""
        command = [str(self.binary), *arguments, "src", "--no-config"]
        command += ["--output-format", "json"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode not in (0, 1):
            sys.exit(done.stderr)
        found: list[Finding] = json.loads(done.stdout)["diagnostics"]
        return [it for it in found if it["stage"] == "merge" or it["level"] == "ERROR"]

    def errors(self, *arguments: str) -> list[Finding]:
        return [it for it in self.run(*arguments) if it["level"] == "ERROR"]

    def plain_overrides(self, environment: Path) -> set[tuple[Path, str]]:
        """The methods that would be inherited as they are, if they were removed."""
        stubs = {}
        for stub in self.stubs:
            parts = stub.relative_to(self.folder / "src").with_suffix("").parts
            stubs[".".join(parts).removesuffix(".__init__")] = stub
        script = Path(__file__).with_name("inherited.py")
        command = [str(environment / "bin/python"), "-B", str(script), *stubs]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        found = (line.partition(" ") for line in done.stdout.splitlines())
        return {(stubs[name], symbol) for name, _, symbol in found if name in stubs}

    def undefined_names(self, environment: Path) -> set[tuple[str, str]]:
        """What mypy finds undefined in the stubs that typeshed wrote."""
        files = [str(stub.relative_to(self.folder / "src")) for stub in self.stubs]
        command = [str(environment / "bin/mypy"), "--cache-dir", "../cache", *files]
        done = subprocess.run(
            command, cwd=self.folder / "src", capture_output=True, text=True
        )
        if done.returncode not in (0, 1):
            sys.exit(done.stdout + done.stderr)
        return {it for it in UNDEFINED.findall(done.stdout) if it[0] in files}


def declarations(
    body: list[ast.stmt], prefix: str = ""
) -> Iterator[tuple[str, ast.stmt]]:
    for node in body:
        match node:
            case ast.If():
                yield from declarations(node.body + node.orelse, prefix)
            case ast.ClassDef():
                yield prefix + node.name, node
                yield from declarations(node.body, f"{prefix}{node.name}.")
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                yield prefix + node.name, node
            case ast.AnnAssign(ast.Name(name)) | ast.Assign([ast.Name(name)]):
                yield prefix + name, node


def hand_written(text: str) -> Counter[tuple[str, str]]:
    """Each annotation and comment, with the declaration that it is part of."""
    found: Counter[tuple[str, str]] = Counter()
    owners: dict[int, str] = {}
    lines = text.splitlines()
    for symbol, node in declarations(ast.parse(text).body):
        first = min(it.lineno for it in [node, *getattr(node, "decorator_list", [])])
        while first > 1 and lines[first - 2].lstrip().startswith("#"):
            first -= 1
        owners.update(dict.fromkeys(range(first, (node.end_lineno or 0) + 1), symbol))
        for part in [] if isinstance(node, ast.ClassDef) else ast.walk(node):
            typed = getattr(part, "annotation", None) or getattr(part, "returns", None)
            if typed:
                found[symbol, f"{getattr(part, 'arg', '')}: {ast.unparse(typed)}"] += 1
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        if token.type == tokenize.COMMENT:
            found[owners.get(token.start[0], ""), token.string] += 1
    return found


def lost_text(before: str, after: str, pruned: list[Finding]) -> list[str]:
    """The annotations and comments that went without being reported as gone."""

    def was_reported(symbol: str, text: str) -> bool:
        name = text.partition(":")[0]
        for finding in pruned:
            parameter = re.search(r"parameter `\**(\w+)`", finding["message"])
            is_whole = not parameter or parameter[1] == name or text.startswith("#")
            if is_whole and f"{symbol}.".startswith(f"{finding['symbol']}."):
                return True
        return False

    # A new line can part a comment from its neighbour, so a comment may stand anywhere.
    comments = Counter(text for _, text in hand_written(after).elements())
    missing = hand_written(before) - hand_written(after)
    return [
        f"{symbol} {text}"
        for symbol, text in missing
        if not was_reported(symbol, text) and not (text[0] == "#" and comments[text])
    ]


def adopt(project: Project, environment: Path, log: list[str]) -> Counter[str]:
    """Runs `check`, then `fix --prune`, on stubs that are known to be right."""
    figures: Counter[str] = Counter()
    before = {stub: stub.read_text(encoding="utf-8") for stub in project.stubs}
    for text in before.values():
        figures["declarations"] += len(dict(declarations(ast.parse(text).body)))
    undefined = project.undefined_names(environment)
    found = project.run("check")
    log += [f"{it['code']} {it['file']}: {it['message']}" for it in found]
    gone = [it for it in found if it["code"] == "gone-from-source"]
    stale = [it for it in found if it["code"] == "stale-stub"]
    figures["gone"] = len({(it["file"], it["symbol"]) for it in gone})
    figures["stale"] = len({(it["file"], it["symbol"]) for it in stale})

    faults = [it["message"] for it in project.errors("fix", "--prune")]
    faults += [it["message"] for it in project.errors("check")]
    for stub, text in before.items():
        pruned = [it for it in gone if project.folder / it["file"] == stub]
        faults += lost_text(text, stub.read_text(encoding="utf-8"), pruned)
    faults += map(str, sorted(project.undefined_names(environment) - undefined))
    log += [f"fault {it}" for it in faults]
    figures["faults"] = len(faults)
    return figures


def write_source(stub: Path, module: ast.Module, *, is_facade: bool) -> None:
    """A facade's stub declares what its source only imports."""
    source = stub.with_suffix(".py")
    if is_facade:
        home = source.with_stem(f"_behind_{source.stem}")
        home.write_text(ast.unparse(module), encoding="utf-8")
        module = mutations.hide(module, home.stem)
    source.write_text(ast.unparse(module), encoding="utf-8")


def change_functions(
    module: ast.Module, dice: random.Random, decorating: set[bytes]
) -> Iterator[Change]:
    for site in list(mutations.sites(module)):
        # Removing a decorator would leave its users broken, which is no fair change.
        if site.function.name.encode() not in decorating:
            change = dice.choice(mutations.CHANGES)
            if dice.random() < CHANGED_SHARE and (symbols := change(site, dice)):
                yield change.__name__, symbols


def change_headers(module: ast.Module, dice: random.Random) -> Iterator[Change]:
    for node in mutations.public_classes(module):
        change = dice.choice(mutations.HEADER_CHANGES)
        if dice.random() < CHANGED_SHARE and change(module, node):
            yield change.__name__, [node.name]


def drift(project: Project, environment: Path, log: list[str]) -> Counter[str]:
    """Changes the sources at random, and counts the changes that `check` names."""
    figures: Counter[str] = Counter()
    sources = {stub: stub.with_suffix(".py").read_bytes() for stub in project.stubs}
    decorating = set(
        re.findall(rb"^ *@(?:\w+\.)*(\w+)", b"".join(sources.values()), re.M)
    )
    overrides = project.plain_overrides(environment)

    def findings(series: str) -> set[tuple[Path, str, str]]:
        found = project.run("check", "--no-create-stubs")
        # A header is never edited, so a difference in one is a warning.
        code = "changed-class" if series == "header" else None
        return {
            (project.folder / it["file"], it["symbol"], it["message"])
            for it in found
            if it["level"] == "ERROR" or it["code"] == code
        }

    for seed, series in enumerate(SERIES, 4):
        dice, is_facade = random.Random(seed), series == "facade"
        for stub, source in sources.items():
            write_source(stub, ast.parse(source), is_facade=is_facade)
        standing = findings(series)
        log += [f"unchanged {series} {it.name}: {text}" for it, _, text in standing]
        for _ in range(ROUNDS):
            made = []
            for stub, source in sources.items():
                module = ast.parse(source)
                if series == "header":
                    changes = list(change_headers(module, dice))
                else:
                    changes = list(change_functions(module, dice, decorating))
                made += [(kind, stub, symbols) for kind, symbols in changes]
                write_source(stub, module, is_facade=is_facade)
            named = {(stub, symbol) for stub, symbol, _ in findings(series) - standing}
            for kind, stub, symbols in made:
                is_caught = any((stub, symbol) in named for symbol in symbols)
                if kind == "remove_function" and (stub, symbols[0]) in overrides:
                    figures["overrides"] += 1
                    continue
                label = f"{kind} behind a facade" if is_facade else kind
                figures.update({"changes": 1, "caught": is_caught})
                figures.update({label: 1, f"{label} caught": is_caught})
                if not is_caught:
                    log.append(f"missed {label} {stub.name}: {symbols[0]}")
    return figures


def row(name: str, it: Counter[str]) -> str:
    gone = f"{it['gone']} ({it['gone'] / it['declarations']:.2%})"
    caught = f"{it['caught']} of {it['changes']} ({it['caught'] / it['changes']:.1%})"
    cells = [name, it["declarations"], gone, it["stale"], it["faults"], caught]
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="path of a stubgen binary")
    parser.add_argument("packages", nargs="*", help="default: all with typeshed stubs")
    args = parser.parse_args()
    corpus = Path(lab.__file__).with_name("corpus.toml").read_text(encoding="utf-8")
    packages = tomllib.loads(corpus)["packages"]
    installs = [it["install"] for it in packages.values()]
    untyped = {name: it for name, it in packages.items() if "reference" in it}
    environment = lab.venv("corpus", [lab.JUDGE, *installs])
    site = next(environment.glob("lib/python*/site-packages"))
    stubs = lab.unpacked("references", [it["reference"] for it in untyped.values()])
    results = lab.ROOT.resolve() / "results" / "adoption"

    print("| package | declarations | gone | stale | faults | changes caught |")
    print("|---|--:|--:|--:|--:|--:|")
    total: Counter[str] = Counter()
    for name in args.packages or untyped:
        binary, reference = args.binary.resolve(), stubs / f"{name}-stubs"
        project = Project(binary, results / name, site / name, reference)
        log: list[str] = []
        figures = adopt(project, environment, log) + drift(project, environment, log)
        (results / f"{name}.log").write_text("\n".join(log) + "\n", encoding="utf-8")
        print(row(name, figures), flush=True)
        total += figures
    print(row("all", total))
    print("\n| change | caught |\n|---|--:|")
    kinds = [change.__name__ for change in mutations.CHANGES]
    hidden = [f"{kind} behind a facade" for kind in kinds]
    for kind in kinds + [it.__name__ for it in mutations.HEADER_CHANGES] + hidden:
        label = kind.replace("_", " ")
        print(f"| {label} | {total[f'{kind} caught']} of {total[kind]} |")
    share = total["caught"] / (total["changes"] + total["overrides"])
    print(
        f"\n{total['overrides']} removals of a plain override are not counted.", end=" "
    )
    print(f"As misses, they would make the total {share:.1%}.")
    print(f"Each finding and miss is listed in {results}.", file=sys.stderr)
    is_quiet = total["gone"] <= MOST_FALSE_ALARMS * total["declarations"]
    is_alert = total["caught"] >= FEWEST_CAUGHT * total["changes"]
    return 0 if is_quiet and is_alert and not total["faults"] else 1


if __name__ == "__main__":
    sys.exit(main())

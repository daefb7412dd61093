"""`stubgen_rs.sphinx` in real runs of `sphinx-build -W`."""

import re

import pytest

from support import Venv, append, pinned, replace, run, write

EXTENSION = "stubgen_rs.sphinx"
NAPOLEON = "sphinx.ext.napoleon"

FIRING = '''\
def fire(pots, hours=8, *extras, **options):
    """Fires pots.

    :sig: (list[str], int,
        *bytes, **bool) -> float
    :param pots: What goes in.
    :param hours: How long.
    :type hours: whole hours
    :returns: The peak heat.
    """


def cool(rate, *, door):
    """Cools the kiln.

    Args:
        rate: Degrees an hour.

    Keyword Args:
        door: Whether it is ajar.

    Returns:
        The hours that it took.
    """


def weigh(pot, scale):
    """Weighs a pot.

    Parameters
    ----------
    pot
        A dry one.
    scale : Balance
        Any will do.

    Returns
    -------
    Grams
        Its weight.

    :sig: (str, int) -> int
    """


class Shelf:
    """Holds pots.

    :param width: In centimetres.
    """

    def __init__(self, width):
        pass

    @property
    def load(self):
        """What it carries."""

    @staticmethod
    def cut(slab):
        """Cuts one."""

    def take(self, which):
        """Takes pots off."""


class HalfShelf(Shelf):
    """Holds fewer."""
'''

FIRING_STUB = """\
from pathlib import Path as _Path
from typing import Literal, overload
from _typeshed import Incomplete

def fire(pots: list[str], hours: int = 8, *extras: bytes, **options: bool) -> float: ...
def cool(rate: Literal["*slow*", "fast_"], *, door: bool) -> "Shelf": ...
def weigh(pot: _Path, scale: int) -> int: ...

class Shelf:
    def __init__(self, width: int) -> None: ...
    @property
    def load(self) -> list[Incomplete]: ...
    @staticmethod
    def cut(slab: bytes) -> Incomplete: ...
    @overload
    def take(self, which: int) -> str: ...
    @overload
    def take(self, which: slice) -> list[str]: ...

class HalfShelf(Shelf): ...
"""


def sphinx_venv(folder, wheel, *packages):
    venv = Venv(folder)
    venv.install("--compile-bytecode", wheel, *packages)
    return venv


@pytest.fixture(scope="module")
def newest(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sphinx")
    return sphinx_venv(folder, wheel, pinned("sphinx"), "numpydoc==1.11.0")


@pytest.fixture(scope="module")
def oldest(wheel, tmp_path_factory):
    return sphinx_venv(tmp_path_factory.mktemp("sphinx"), wheel, "sphinx==7.1.2")


class Docs:
    def __init__(self, project, venv):
        self.project, self.venv, self.folder = project, venv, project / "docs"
        write(project / "src/kiln", {"firing.py": FIRING, "firing.pyi": FIRING_STUB})
        self.configure()
        self.pages(api=".. automodule:: kiln.firing\n   :members:\n")

    def configure(self, extensions=(EXTENSION, NAPOLEON), **settings):
        settings |= {"extensions": list(extensions), "text_add_secnumbers": False}
        lines = (f"{key} = {value!r}\n" for key, value in settings.items())
        write(self.folder, {"conf.py": "".join(lines)})

    def pages(self, **pages):
        index = ".. toctree::\n   :glob:\n\n   *\n"
        files = {
            f"{name}.rst": f"{name}\n{'=' * 20}\n\n{it}" for name, it in pages.items()
        }
        write(self.folder, {"index.rst": index, **files})

    def build(self, *flags, builder="text", status=0):
        command = [self.venv.bin / "sphinx-build", "-W", "--keep-going", "-b", builder]
        env = {"PYTHONPATH": str(self.project / "src"), "PYTHONDONTWRITEBYTECODE": "1"}
        return run(
            *command, *flags, self.folder, self.folder / "_out", env=env, status=status
        )

    def text(self, page="api"):
        """The page on one line, without the marks of emphasis."""
        text = (self.folder / f"_out/{page}.txt").read_text()
        return " ".join(re.sub(r"(?<!\\)\*+", "", text).split())


@pytest.fixture
def docs(project, newest):
    return Docs(project, newest)


@pytest.mark.parametrize("version", ["oldest", "newest"])
@pytest.mark.parametrize("extensions", [(EXTENSION, NAPOLEON), (NAPOLEON, EXTENSION)])
def test_types_reach_each_style_of_docstring(request, project, version, extensions):
    docs = Docs(project, request.getfixturevalue(version))
    docs.configure(extensions)
    docs.build()
    text = docs.text()
    for expected in [
        "pots (list[str]) -- What goes in. hours (whole hours) -- How long. extras (bytes)",
        "options (bool)",
        "Returns: The peak heat. Return type: float",
        "rate (Literal['slow', 'fast_']) -- Degrees an hour.",
        "Keyword Arguments: door (bool) -- Whether it is ajar.",
        "pot (Path) -- A dry one. scale (Balance) -- Any will do.",
        "Its weight. Return type: Grams",
        "Holds pots. Parameters: width (int) -- In centimetres.",
        "Holds fewer. Parameters: width (int)",
        "What it carries. Return type: list[Any]",
        "Cuts one. Parameters: slab (bytes)",
        "which (int | slice)",
        "Return type: str | list[str]",
    ]:
        assert expected in text
    assert not re.search("sig:|Sig:|Incomplete|self|Return type: (int|None)", text)
    assert not list(project.rglob("glaze.pyi"))


def test_without_napoleon_and_with_links(docs):
    docs.configure([EXTENSION])
    docs.pages(api=".. autoclass:: kiln.firing.Shelf\n.. autofunction:: kiln.make\n")
    source = 'from .firing import Shelf\n\ndef make(name="a"):\n    """Makes one."""\n    return Shelf(1)\n'
    write(docs.project, {"src/kiln/__init__.py": source})
    docs.build("-n", builder="html")
    page = (docs.folder / "_out/api.html").read_text()
    assert re.search(r'Return type.*href="#kiln.firing.Shelf"', page, re.DOTALL)


def test_napoleons_other_layout(docs):
    docs.configure(
        napoleon_use_param=False, napoleon_use_keyword=False, napoleon_use_rtype=False
    )
    docs.build()
    text = docs.text()
    assert "pot (Path) -- A dry one. scale (Balance) -- Any will do." in text
    assert "door (bool) -- Whether" in text
    assert "The hours that it took. Return type: Shelf" in text
    assert "Return type: int" not in text


def test_numpydocs_layout(docs):
    docs.configure([EXTENSION, "numpydoc"])
    docs.pages(api=".. autofunction:: kiln.firing.weigh\n")
    docs.build()
    text = docs.text()
    assert "pot (Path) A dry one. scale : Balance Any will do." in text
    assert "Return type" not in text


def test_a_stub_beats_the_annotation_that_autodoc_would_describe(docs):
    docs.configure(autodoc_typehints="description")
    replace(
        docs.project / "src/kiln/firing.py", "def cut(slab)", "def cut(slab: object)"
    )
    replace(
        docs.project / "src/kiln/firing.pyi",
        "-> Incomplete: ...",
        "-> Incomplete: ...  # stubgen: keep",
    )
    docs.build()
    assert "Cuts one. Parameters: slab (bytes)" in docs.text()


def test_a_compiled_function_gets_its_hand_written_types(docs):
    docs.pages(api=".. autofunction:: kiln.native.crc32\n")
    source = "from zlib import crc32\n"
    stub = "def crc32(data: bytes, value: int = 0, /) -> int: ...\n"
    write(
        docs.project / "src/kiln",
        {"native.py": f"# stubgen: ignore\n{source}", "native.pyi": stub},
    )
    docs.build()
    assert "data (bytes)" in docs.text()
    assert "Return type: int" in docs.text()


@pytest.fixture
def log(newest, tmp_path):
    """A file that gains a line each time that the binary starts."""
    program, log = newest.bin / "stubgen-rs", tmp_path / "starts"
    real = program.rename(newest.bin / "real")
    program.write_text(f'#!/bin/sh\necho started >>"{log}"\nexec "{real}" "$@"\n')
    program.chmod(0o755)
    yield log
    real.replace(program)


def test_a_parallel_build_runs_stubgen_once_and_follows_changes(docs, project, log):
    # Sphinx reads fewer than six pages in one process.
    docs.pages(
        **{f"p{n}": ".. autoclass:: kiln.gas.GasOven\n   :noindex:\n" for n in range(7)}
    )
    docs.build("-j2")
    assert log.read_text() == "started\n"
    assert all("heat (int)" in docs.text(f"p{n}") for n in range(7))

    assert "0 changed" in docs.build("-j2")
    replace(project / "src/kiln/base.py", "heat: int", "heat: float")
    assert " 7 changed" in docs.build("-j2")
    assert "heat (float)" in docs.text("p6")


@pytest.mark.parametrize(
    ("files", "settings", "message"),
    [
        (
            {"src/kiln/wrong.py": "def (\n", "src/kiln/base.pyi": "class Oven: ...\n"},
            {},
            "wrong.py:1",
        ),
        ({"stubgen.toml": "colour = 1\n"}, {}, "colour"),
        ({}, {"stubgen_args": ["--no-such-flag"]}, "--no-such-flag"),
        ({}, {"stubgen_root": "absent"}, "not a folder"),
    ],
)
def test_a_failure_is_one_warning(docs, files, settings, message):
    write(docs.project, files)
    docs.configure(**settings)
    output = docs.build("-j2", status=1)
    assert output.count("WARNING") == 1
    assert message in output
    assert "What goes in" in docs.text()
    assert "Sig" not in docs.text()

    append(docs.folder / "conf.py", 'suppress_warnings = ["stubgen"]\n')
    docs.build()

"""The setuptools plugin, which `[tool.stubgen-build]` turns on.

setuptools calls `register` for every project built in the environment, and several times
for each, so it leaves other projects alone and can be repeated.
"""

import os
import time
from pathlib import Path
from typing import Any, ClassVar

from setuptools import Command, Distribution

from ._build import Build, exit_on_error
from ._export import files_in
from ._options import TABLE, Mode, read_mode, read_table
from ._seal import SEAL


def _mode() -> Mode | None:
    with exit_on_error():
        table = read_table(Path.cwd())
        # With `backend`, the table is the PEP 517 wrapper's.
        if table is None or "backend" in table:
            return None
        return read_mode(table, TABLE, ())


def register(distribution: Distribution) -> None:
    if _mode() is None:
        return
    vars(distribution).setdefault("stubgen_started", time.time())
    # Imported late: a project that has not opted in may use a setuptools without them.
    from setuptools.command.build import build
    from setuptools.command.sdist import sdist

    steps: list[tuple[str, Any, list[str], list[str]]] = [
        ("build", build, ["stubgen_clean"], ["stubgen_build"]),
        ("sdist", sdist, [], ["stubgen_sdist"]),
    ]
    for name, default, first, last in steps:
        # A command class from setup.py may have its own list. `cmdclass` itself is left
        # alone, because a project's pyproject.toml replaces it.
        for command in (default, distribution.cmdclass.get(name, default)):
            others = [it for it in command.sub_commands if it[0] not in first + last]
            command.sub_commands = [*_always(first), *others, *_always(last)]


def _always(steps: list[str]) -> list[tuple[str, None]]:
    return [(step, None) for step in steps]


class _Step(Command):
    user_options: ClassVar[list[Any]] = []

    def initialize_options(self) -> None:
        self.build_lib = ""
        self.editable_mode = False
        self._outputs: list[str] = []

    def finalize_options(self) -> None:
        self.build_lib = self.get_finalized_command("build").build_lib

    def run(self) -> None:
        # The lists of steps are shared by every project that one process builds.
        mode = _mode()
        if mode and not self.editable_mode:
            with exit_on_error():
                self.take(mode)

    def take(self, mode: Mode) -> None:
        raise NotImplementedError

    def get_source_files(self) -> list[str]:
        return []

    def get_outputs(self) -> list[str]:
        return self._outputs

    def get_output_mapping(self) -> dict[str, str]:
        return {}


class CheckStubs(_Step):
    description = "fail if the .pyi stubs do not match the source"

    def take(self, mode: Mode) -> None:
        Build(Path.cwd(), mode).begin()


class CleanStubs(_Step):
    description = "delete the .pyi stubs that an earlier build left"

    def take(self, mode: Mode) -> None:
        build = self.get_finalized_command("build")
        folder, base = Path(self.build_lib).resolve(), Path(build.build_base).resolve()
        # A folder that `--build-lib` names may hold the sources, or other projects.
        if folder.parent != base or Path.cwd().resolve().is_relative_to(base):
            return
        started = vars(self.distribution).get("stubgen_started", time.time())
        for path in [*folder.rglob("*.pyi"), *folder.rglob("py.typed")]:
            # A project's own command may have written it just now.
            if path.is_file() and path.stat().st_ctime < started:
                path.unlink()
        # A step that ran ahead of `build` must put its files back.
        for step in build.get_sub_commands():
            self.distribution.have_run.pop(step, None)


class BuildStubs(_Step):
    description = "check the .pyi stubs, or generate them into the build folder"

    def take(self, mode: Mode) -> None:
        build, folder = Build(Path.cwd(), mode), Path(self.build_lib)
        build.begin()
        if mode == "check":
            return
        for name, content in build.edits_for(set(files_in(folder))).items():
            target = folder / name
            # The copy of a committed stub may be read-only.
            target.unlink(missing_ok=True)
            if content is not None:
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(content)
                self._outputs.append(str(target))


class SealSdist(_Step):
    description = "add the .pyi stubs, their settings and their outcome to the sdist"

    def take(self, mode: Mode) -> None:
        root = Path.cwd()
        build = Build(root, mode)
        sdist: Any = self.get_finalized_command("sdist")
        for path in map(Path, ["stubgen.toml", *build.committed_stubs()]):
            is_inside = not path.is_absolute() and os.pardir not in path.parts
            if is_inside and path.is_file() and str(path) not in sdist.filelist.files:
                sdist.filelist.append(str(path))
        make_release_tree = sdist.make_release_tree

        # No step runs between filling this folder and packing it.
        def make_sealed_tree(folder: str, files: list[str]) -> None:
            make_release_tree(folder, files)
            target = Path(folder, SEAL)
            # It may be a hard link to the source tree's.
            target.unlink(missing_ok=True)
            target.write_bytes(build.seal_for(set(files_in(Path(folder)))))

        sdist.make_release_tree = make_sealed_tree

"""The setuptools plugin, which `[tool.stubgen-build]` turns on.

setuptools calls `register` for every project built in the environment, and several times
for each, so it leaves other projects alone and can be repeated.
"""

from pathlib import Path
from typing import Any, ClassVar

from setuptools import Command, Distribution

from ._api import check
from ._build import exit_on_error, require_current_stubs, stubs_for
from ._options import TABLE, Mode, read_mode, read_table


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
    # Imported late: a project that has not opted in may use a setuptools without them.
    from setuptools.command.build import build
    from setuptools.command.sdist import sdist

    steps = (("build", build, "stubgen_build"), ("sdist", sdist, "stubgen_check"))
    for name, default, step in steps:
        # A command class from setup.py may have its own list. `cmdclass` itself is left
        # alone, because a project's pyproject.toml replaces it.
        for command in (default, distribution.cmdclass.get(name, default)):
            if (step, None) not in command.sub_commands:
                command.sub_commands = [*command.sub_commands, (step, None)]


class CheckStubs(Command):
    description = "fail if the .pyi stubs do not match the source"
    user_options: ClassVar[list[Any]] = []

    def initialize_options(self) -> None:
        pass

    def finalize_options(self) -> None:
        pass

    def run(self) -> None:
        if _mode() == "check":
            with exit_on_error():
                require_current_stubs(Path.cwd())


class BuildStubs(Command):
    description = "check the .pyi stubs, or generate them into the build folder"
    user_options: ClassVar[list[Any]] = []

    def initialize_options(self) -> None:
        self.build_lib: str | None = None
        self.editable_mode = False
        self._outputs: list[str] = []

    def finalize_options(self) -> None:
        self.set_undefined_options("build", ("build_lib", "build_lib"))

    def run(self) -> None:
        if self.editable_mode:
            return
        self.run_command("stubgen_check")
        if _mode() == "generate" and self.build_lib:
            with exit_on_error():
                self._generate(Path(self.build_lib))

    def _generate(self, folder: Path) -> None:
        files = (path for path in folder.rglob("*") if path.is_file())
        shipped = [path.relative_to(folder).as_posix() for path in files]
        for name, content in stubs_for(Path.cwd(), shipped).items():
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            # The copy of a committed stub may be read-only.
            target.unlink(missing_ok=True)
            target.write_bytes(content)
            self._outputs.append(str(target))

    def get_source_files(self) -> list[str]:
        """What a wheel built from the sdist needs, and setuptools would leave out."""
        if _mode() is None:
            return []
        with exit_on_error():
            stubs = [stub.file for stub in check().stubs]
        paths = map(Path, ["stubgen.toml", *stubs])
        return [str(p) for p in paths if p.is_file() and not p.is_absolute()]

    def get_outputs(self) -> list[str]:
        return self._outputs

    def get_output_mapping(self) -> dict[str, str]:
        return {}

"""The hatchling build hook, which `[tool.hatch.build.hooks.stubgen]` turns on."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.plugin import hookimpl

from ._build import Build, exit_on_error
from ._options import read_mode

_TABLE = "[tool.hatch.build.hooks.stubgen]"

# Hatch reads these from every hook's table.
_HATCH_KEYS = (
    "dependencies",
    "enable-by-default",
    "require-runtime-dependencies",
    "require-runtime-features",
)


# hatchling imports this module for projects that never use it, and its versions differ
# in how many type parameters the class has.
if TYPE_CHECKING:
    _Hook = BuildHookInterface[Any]
else:
    _Hook = BuildHookInterface


class StubgenHook(_Hook):
    PLUGIN_NAME = "stubgen"

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        with exit_on_error():
            mode = read_mode(self.config, _TABLE, _HATCH_KEYS)
            if version != "editable":
                self._build = Build(Path(self.root), mode)
                self._build.begin()

    def finalize(
        self, version: str, build_data: dict[str, Any], artifact_path: str
    ) -> None:
        # Only the finished archive tells which modules ship, other hooks' files included.
        with exit_on_error():
            if self.target_name == "wheel" and version != "editable":
                self._build.finish_wheel(Path(artifact_path))
            elif self.target_name == "sdist":
                self._build.finish_sdist(Path(artifact_path))


@hookimpl
def hatch_register_build_hook() -> type[StubgenHook]:
    return StubgenHook

"""The hatchling build hook, which `[tool.hatch.build.hooks.stubgen]` turns on."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.plugin import hookimpl

from ._build import add_stubs_to_wheel, exit_on_error, require_current_stubs
from ._options import Mode, read_mode

# Hatch reads these from every hook's table.
_HATCH_KEYS = (
    "dependencies",
    "enable-by-default",
    "require-runtime-dependencies",
    "require-runtime-features",
)


class StubgenHook(BuildHookInterface[Any]):
    PLUGIN_NAME = "stubgen"

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        with exit_on_error():
            if self._mode() == "check" and version != "editable":
                require_current_stubs(Path(self.root))

    def finalize(
        self, version: str, build_data: dict[str, Any], artifact_path: str
    ) -> None:
        # Only the finished wheel tells which modules ship, other hooks' files included.
        is_wheel = self.target_name == "wheel" and version != "editable"
        with exit_on_error():
            if self._mode() == "generate" and is_wheel:
                add_stubs_to_wheel(Path(self.root), Path(artifact_path))

    def _mode(self) -> Mode:
        return read_mode(self.config, "[tool.hatch.build.hooks.stubgen]", _HATCH_KEYS)


@hookimpl
def hatch_register_build_hook() -> type[StubgenHook]:
    return StubgenHook

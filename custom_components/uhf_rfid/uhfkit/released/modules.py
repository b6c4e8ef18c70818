"""The names under which modules were released, such as `uhfkit.tags` for `uhfkit.rules.tags`."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "uhfkit.access": "uhfkit.rules.access",
    "uhfkit.admission": "uhfkit.station.live_access",
    "uhfkit.backup": "uhfkit.reader.backup",
    "uhfkit.bus": "uhfkit.link.bus",
    "uhfkit.detection": "uhfkit.link.detection",
    "uhfkit.events": "uhfkit.rules.events",
    "uhfkit.options": "uhfkit.rules.options",
    "uhfkit.protocol.acm.memory": "uhfkit.protocol.acm.tag_memory",
    "uhfkit.protocol.memory": "uhfkit.protocol.tag_memory",
    "uhfkit.relay": "uhfkit.reader.relay",
    "uhfkit.schedule": "uhfkit.rules.schedule",
    "uhfkit.tag_csv": "uhfkit.rules.tag_csv",
    "uhfkit.tag_memory": "uhfkit.reader.tag_memory",
    "uhfkit.tags": "uhfkit.rules.tags",
    "uhfkit.whereabouts": "uhfkit.station.home_or_away",
}


def _present_name(name: str) -> str | None:
    package, _, module = name.rpartition(".")
    return f"{_MOVED[package]}.{module}" if package in _MOVED else _MOVED.get(name)


class FormerNames:
    """An import hook. A former name gives the very same module, and loads it only when asked."""

    def find_spec(self, name: str, *_where: object) -> ModuleSpec | None:
        """Claim a former name."""
        return ModuleSpec(name, self) if _present_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module, which `exec_module` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        """Put the present module under the former name."""
        sys.modules[module.__name__] = import_module(str(_present_name(module.__name__)))


def former_attribute(name: str) -> ModuleType:
    """Return a module for a program that writes `uhfkit.tags.Tag` after a bare `import uhfkit`."""
    if f"uhfkit.{name}" not in _MOVED:
        raise AttributeError(f"module 'uhfkit' has no attribute {name!r}")
    return import_module(f"uhfkit.{name}")

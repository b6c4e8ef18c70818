"""Home Assistant may change its private methods in any release, so none of them is overridden."""

import inspect
from importlib import import_module
from pathlib import Path

import custom_components.uhf_rfid as integration

FOLDER = Path(integration.__file__).parent
# Its documentation tells integrations to override these.
HOOKS = {"_async_update_data", "_handle_coordinator_update"}


def our_classes():
    for path in FOLDER.rglob("*.py"):
        parts = path.relative_to(FOLDER).with_suffix("").parts
        if parts[0] != "uhfkit":
            module = import_module(
                ".".join([integration.__name__, *parts]).removesuffix(".__init__")
            )
            classes = (each for each in vars(module).values() if inspect.isclass(each))
            yield from (each for each in classes if each.__module__ == module.__name__)


def methods_of(cls):
    return {
        name
        for name, member in vars(cls).items()
        if inspect.isfunction(member) or isinstance(member, property)
    }


def test_only_the_documented_hooks_are_overridden():
    overridden = {
        name
        for ours in our_classes()
        for base in ours.__mro__
        if base.__module__.startswith("homeassistant.")
        for name in methods_of(ours) & vars(base).keys()
        if name.startswith("_") and not name.startswith(("__", "_attr_"))
    }
    assert "_async_update_data" in overridden
    assert overridden <= HOOKS

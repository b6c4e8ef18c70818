"""Form fields that several flows use."""

from collections.abc import Iterable

from homeassistant.helpers import selector

from ..uhfkit.rules.options import Limits


def number_field(limits: Limits) -> selector.NumberSelector:
    """Return a box for a number within these limits."""
    config = selector.NumberSelectorConfig(
        min=limits.minimum,
        max=limits.maximum,
        step=1 if limits.whole else "any",
        mode=selector.NumberSelectorMode.BOX,
    )
    if limits.unit:
        config["unit_of_measurement"] = limits.unit
    return selector.NumberSelector(config)


def entity_field(domains: Iterable[str]) -> selector.EntitySelector:
    """Return a picker for an entity of one of these domains."""
    return selector.EntitySelector(selector.EntitySelectorConfig(domain=list(domains)))

"""A gate as it is stored in the options of its entry."""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry

from ..uhfkit import GateInput, GateOptions

ENTITY_KEYS = ("opener_entity", "sensor_entity", "request_entity")
SWITCH_DOMAINS = ("switch", "input_boolean")
BUTTON_DOMAINS = ("button", "input_button")

_DEFAULTS = GateOptions()


class SwitchUse(StrEnum):
    """How a switch is pressed."""

    PULSE = "pulse"
    ON_ONLY = "on_only"


@dataclass(frozen=True, kw_only=True)
class GateConfig:
    """Readers are named by the IDs of their entries. Each part is a reader's or an entity."""

    kind: str = "gate"
    """The device class of its cover."""
    readers: list[str] = field(default_factory=list)
    opener_reader: str | None = None
    opener_relay: int | None = None
    opener_entity: str | None = None
    switch_use: str = SwitchUse.PULSE.value
    input: str = _DEFAULTS.input.value
    sensor_reader: str | None = None
    sensor_entity: str | None = None
    closed_state: str | None = None
    """What the sensor says while the gate is closed. A trigger input says on or off."""
    request_reader: str | None = None
    request_entity: str | None = None
    travel: float = _DEFAULTS.travel
    hold_off: float | None = None
    pulse: float = _DEFAULTS.pulse

    @classmethod
    def of(cls, entry: ConfigEntry) -> Self:
        """Return what an entry holds."""
        keys = {each.name for each in fields(cls)}
        return cls(**{key: value for key, value in entry.options.items() if key in keys})

    def as_dict(self) -> dict[str, Any]:
        """Return what to store."""
        return {key: value for key, value in vars(self).items() if value is not None}

    @property
    def options(self) -> GateOptions:
        """The part that the engine needs."""
        return GateOptions(
            input=GateInput(self.input),
            has_sensor=self.sensor is not None,
            travel=self.travel,
            hold_off=self.hold_off,
            pulse=self.pulse,
        )

    @property
    def sensor(self) -> str | None:
        """The entity, or the reader whose trigger input it is."""
        return self.sensor_entity or self.sensor_reader

    @property
    def has_switch(self) -> bool:
        """Whether the opener is a switch."""
        return (self.opener_entity or "").partition(".")[0] in SWITCH_DOMAINS

    @property
    def entities(self) -> list[str]:
        """The entities that it depends on."""
        return list(filter(None, dict.fromkeys(getattr(self, key) for key in ENTITY_KEYS)))

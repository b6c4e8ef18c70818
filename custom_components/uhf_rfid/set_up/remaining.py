"""What is left to do before a tag at a reader opens a gate."""

from enum import StrEnum

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..common.entries import reader_entries
from ..gates.problems import can_do_without_gate, readers_without_gate
from ..tags.household import HOUSEHOLD
from .regions import Regions

CHOSEN_REGION = "chosen_region"
"""In the data of a reader's entry, so that the owner's choice is not questioned again."""


class Step(StrEnum):
    """The parts of set-up, in their order."""

    MEND = "mend"
    REGION = "region"
    GATE = "gate"
    TAG = "tag"


def steps_left(hass: HomeAssistant, entry: ConfigEntry) -> list[Step]:
    """Return the steps that a reader needs. One that is not running has none."""
    household, key = hass.data.get(HOUSEHOLD), entry.entry_id
    if household is None or (station := household.stations.get(key)) is None:
        return []
    regions = Regions.of(station.reader, hass.config.country)
    right_regions = (regions and regions.suggested, entry.data.get(CHOSEN_REGION))
    tags = household.tags.values()
    needed = {
        Step.MEND: any(station.reader.problems.values()),
        Step.REGION: regions is not None and regions.current not in right_regions,
        Step.GATE: not can_do_without_gate(entry) and entry in readers_without_gate(hass),
        Step.TAG: not any(tag.readers is None or key in tag.readers for tag in tags),
    }
    return [step for step in Step if needed[step]]


def unfinished_readers(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the readers that have a step left."""
    return [entry for entry in reader_entries(hass) if steps_left(hass, entry)]

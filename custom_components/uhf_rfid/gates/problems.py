"""The repairs about gates: one that did not move, has lost a part, or is yet to be made."""

from collections import defaultdict
from typing import override

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..common.const import CONF_NEEDS_NO_GATE, CONF_OPEN_RELAY
from ..common.entity_watch import EntityWatch
from ..common.entries import dialect_of, gate_entries, reader_entries, reader_name
from ..common.issues import async_clear_issue, async_clear_issues, async_raise_issue, is_ignored
from ..tags.enrolled_tags import TAG_SAVED
from ..tags.household import HOUSEHOLD
from ..uhfkit import GateProblem
from ..uhfkit.protocol.dialect import Dialect
from .config import ENTITY_KEYS, GateConfig

OPENS_NOTHING = "opens_nothing"
LOST_READER = "gate_lost_reader"

_WARNING = ir.IssueSeverity.WARNING

LASTING_PROBLEMS = (
    GateProblem.DID_NOT_MOVE,
    GateProblem.DID_NOT_CLOSE,
    GateProblem.SENSOR_UNKNOWN,
    GateProblem.OPENER_UNAVAILABLE,
)


@callback
def async_show_failure(
    hass: HomeAssistant, entry: ConfigEntry, problem: GateProblem | None
) -> None:
    """Raise the issue for a gate's problem, and clear that for any earlier one."""
    for each in LASTING_PROBLEMS:
        if each is problem:
            words = {"gate": reader_name(hass, entry)}
            async_raise_issue(hass, f"gate_{each}", entry.entry_id, words, fixable=False)
        else:
            async_clear_issue(hass, f"gate_{each}", entry.entry_id)


def readers_without_gate(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the readers that no gate listens to, and whose relays no gate uses."""
    gates = map(GateConfig.of, gate_entries(hass))
    used = {key for gate in gates for key in (*gate.readers, gate.opener_reader)}
    return [entry for entry in reader_entries(hass) if entry.entry_id not in used]


def can_do_without_gate(reader: ConfigEntry) -> bool:
    """Whether it pulses its own relay, or its owner has said that it is to open nothing."""
    return bool(reader.options.get(CONF_OPEN_RELAY) or reader.data.get(CONF_NEEDS_NO_GATE))


class GateWatch(EntityWatch):
    """Watches the parts of all gates, loaded or not, and the readers that have no gate."""

    ISSUE = "gate_entity_gone"

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        async_dispatcher_connect(self.hass, SIGNAL_CONFIG_ENTRY_CHANGED, self.review_soon)
        async_dispatcher_connect(self.hass, TAG_SAVED, self.review_soon)

    @override
    def users(self) -> dict[str, list[str]]:
        users = defaultdict(list)
        for entry in gate_entries(self.hass):
            for entity_id in () if entry.disabled_by else GateConfig.of(entry).entities:
                users[entity_id].append(reader_name(self.hass, entry))
        return users

    @override
    def rename(self, old: str, new: str) -> None:
        for entry in gate_entries(self.hass):
            if renamed := {key: new for key in ENTITY_KEYS if entry.options.get(key) == old}:
                options = {**entry.options, **renamed}
                self.hass.config_entries.async_update_entry(entry, options=options)

    @override
    def review(self) -> None:
        super().review()
        self._review_lost_readers()
        self._review_idle_relays()

    def _review_lost_readers(self) -> None:
        hass = self.hass
        dialects = {e.entry_id: dialect_of(e) for e in reader_entries(hass) if not e.disabled_by}
        lacking = set()
        for entry in gate_entries(hass):
            if not entry.disabled_by and not _has_its_readers(GateConfig.of(entry), dialects):
                lacking.add(entry.entry_id)
                words = {"gate": reader_name(hass, entry)}
                async_raise_issue(hass, LOST_READER, entry.entry_id, words, fixable=False)
        async_clear_issues(hass, LOST_READER, but=lacking)

    def _review_idle_relays(self) -> None:
        hass, tags = self.hass, self.hass.data[HOUSEHOLD].tags.values()
        kept = set()
        for entry in readers_without_gate(hass):
            key = entry.entry_id
            if not dialect_of(entry).relays or can_do_without_gate(entry):
                continue
            has_tags = any(tag.readers is None or key in tag.readers for tag in tags)
            if has_tags and not entry.disabled_by:
                words = {"reader": reader_name(hass, entry)}
                async_raise_issue(hass, OPENS_NOTHING, key, words, severity=_WARNING)
            elif not is_ignored(hass, OPENS_NOTHING, key):
                continue  # One that was ignored is kept, so that it is said only once.
            kept.add(key)
        async_clear_issues(hass, OPENS_NOTHING, but=kept)


def _has_its_readers(gate: GateConfig, dialects: dict[str, Dialect]) -> bool:
    """Whether each reader is there. One that was replaced may lack a relay or a trigger input."""
    inputs = [key for key in (gate.sensor_reader, gate.request_reader) if key]
    relay = dialects.get(gate.opener_reader or "")
    return (
        all(key in dialects for key in gate.readers)
        and all(key in dialects and dialects[key].trigger_input for key in inputs)
        and (gate.opener_relay or 0) <= (relay.relays if relay else 0)
    )

"""What the entities of a reader have in common."""

from collections.abc import Iterator
from typing import override

from homeassistant.const import EntityCategory
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from ..common.const import DOMAIN
from ..common.errors import translated_errors
from ..uhfkit import Relay, Station
from ..uhfkit.protocol.settings import Setting, Value
from .coordinator import ReaderCoordinator


def changeable[S: Setting](coordinator: ReaderCoordinator, kind: type[S]) -> Iterator[S]:
    """Return the settings of this kind that an entity may change."""
    settings = coordinator.dialect.settings
    return (each for each in settings if isinstance(each, kind) and _is_changeable(each))


def only_shown(coordinator: ReaderCoordinator) -> Iterator[Setting]:
    """Return the settings that are read-only, or that take a confirmation to change."""
    settings = coordinator.dialect.settings
    return (each for each in settings if not each.secret and not _is_changeable(each))


def _is_changeable(setting: Setting) -> bool:
    return setting.writable and not setting.warning and not setting.secret


class ReaderEntity(CoordinatorEntity[ReaderCoordinator]):
    """An entity of a reader, which is unavailable while the link is down."""

    _attr_has_entity_name = True

    def __init__(self, coordinator: ReaderCoordinator, key: str) -> None:
        super().__init__(coordinator)
        entry_id = coordinator.config_entry.entry_id
        self._attr_translation_key = key
        self._attr_unique_id = f"{entry_id}_{key}"
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, entry_id)})

    @property
    def station(self) -> Station:
        """The station, which is another one after each change of the options."""
        return self.coordinator.station

    @property
    @override
    def available(self) -> bool:
        reader = self.station.reader
        return reader.online and self.coordinator.expects(reader.dialect)


class RelayEntity(ReaderEntity):
    """An entity of one relay."""

    def __init__(self, coordinator: ReaderCoordinator, key: str, number: int) -> None:
        super().__init__(coordinator, f"{key}_{number}")
        self._number = number
        self._attr_translation_key = key
        self._attr_translation_placeholders = {"number": str(number)}

    @property
    def relay(self) -> Relay:
        """The relay."""
        return self.station.relays[self._number]


class SettingEntity[S: Setting](ReaderEntity):
    """One of the reader's settings, as the reader last reported it."""

    _attr_entity_category = EntityCategory.CONFIG

    def __init__(self, coordinator: ReaderCoordinator, setting: S) -> None:
        super().__init__(coordinator, setting.key)
        self.setting = setting
        self._attr_entity_registry_enabled_default = not setting.advanced
        self._attr_assumed_state = setting.block.read is None and not setting.moves

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.coordinator.want(self.setting.key)

    @property
    @override
    def available(self) -> bool:
        return super().available and (self.reported is not None or self.assumed_state)

    @property
    def reported(self) -> Value | None:
        """The setting's value."""
        return self.coordinator.data.get(self.setting.key)

    async def async_write(self, value: Value) -> None:
        """Change the setting."""
        with translated_errors():
            await self.station.reader.set(self.setting.key, value)

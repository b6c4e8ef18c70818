"""What the parts of set-up share: the reader, the way to the next step, and menus of things."""

from abc import abstractmethod
from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partialmethod

from homeassistant.config_entries import ConfigEntry, ConfigEntryBaseFlow, ConfigFlowResult
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.translation import async_get_translations

from ..common.const import DOMAIN
from ..common.entries import reader_name
from ..common.markdown import as_text
from ..tags.household import HOUSEHOLD
from ..uhfkit import Station
from .remaining import Step, steps_left

SKIP = "set_up_skip"
MOST_OFFERS = 6

type Offer = tuple[str, Callable[[], Awaitable[ConfigFlowResult]]]
"""A line of a menu, and what choosing it does."""


class SetUpBase(ConfigEntryBaseFlow):
    """A browser may ask for the present screen again, so a step that shows one changes nothing."""

    _set_up_key: str | None = None
    """The entry ID of the reader, in a flow that sets one up."""
    _passed: frozenset[Step] = frozenset()
    _asking: tuple[Step, ...] = ()
    """What Skip passes over."""
    _offers: Sequence[Offer] = ()

    @abstractmethod
    async def async_go_on(self, *, has_tag_ready: bool = False) -> ConfigFlowResult:
        """Show the next step that is needed and was not skipped."""

    async def async_step_set_up_skip(self, user_input: None = None) -> ConfigFlowResult:
        """Leave this step for later."""
        self._passed |= set(self._asking)
        return await self.async_go_on()

    @property
    def _reader_entry(self) -> ConfigEntry:
        if (entry := self.hass.config_entries.async_get_entry(self._set_up_key or "")) is None:
            raise AbortFlow("reader_gone")
        return entry

    @property
    def _running_station(self) -> Station:
        if (station := self._find_station()) is None:
            raise AbortFlow("reader_gone")
        return station

    def _find_station(self) -> Station | None:
        """Look it up each time, since new options replace it."""
        return self.hass.data[HOUSEHOLD].stations.get(self._set_up_key or "")

    @property
    def _to_do(self) -> list[Step]:
        left = steps_left(self.hass, self._reader_entry)
        return [step for step in left if step not in self._passed]

    @property
    def _reader_text(self) -> str:
        return as_text(reader_name(self.hass, self._reader_entry))

    def _remember(self, key: str, choice: object) -> None:
        entry = self._reader_entry
        self.hass.config_entries.async_update_entry(entry, data={**entry.data, key: choice})

    async def _async_texts(self, category: str) -> dict[str, str]:
        """Return the translations of a category, by their keys within it."""
        hass, prefix = self.hass, f"component.{DOMAIN}.{category}."
        texts = await async_get_translations(hass, hass.config.language, category, [DOMAIN])
        return {key.removeprefix(prefix): text for key, text in texts.items()}

    def _menu(
        self,
        step_id: str,
        options: Sequence[str],
        values: Mapping[str, str] | None = None,
        offers: Sequence[Offer] = (),
    ) -> ConfigFlowResult:
        """Show a menu whose fixed options follow those that name something in this home."""
        self._offers = offers[:MOST_OFFERS]
        labels = {f"offer_{n}": label for n, (label, _) in enumerate(self._offers, 1)}
        return self.async_show_menu(
            step_id=step_id,
            menu_options=[*labels, *options],
            description_placeholders={**labels, **(values or {})},
        )

    async def _async_take_offer(self, number: int, user_input: None = None) -> ConfigFlowResult:
        return await self._offers[number - 1][1]()

    # Each line of a menu has to be a step.
    async_step_offer_1 = partialmethod(_async_take_offer, 1)
    async_step_offer_2 = partialmethod(_async_take_offer, 2)
    async_step_offer_3 = partialmethod(_async_take_offer, 3)
    async_step_offer_4 = partialmethod(_async_take_offer, 4)
    async_step_offer_5 = partialmethod(_async_take_offer, 5)
    async_step_offer_6 = partialmethod(_async_take_offer, 6)

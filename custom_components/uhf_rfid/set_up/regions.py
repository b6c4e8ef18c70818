"""Which of a reader's regions suits the country of the home."""

from dataclasses import dataclass
from typing import Self

from ..uhfkit import Reader
from ..uhfkit.protocol.settings import REGION, Choice

# Only countries whose band is that of the region. Many others have a part of one, or their own.
_COUNTRIES = {
    "australia": "AU",
    "brazil": "BR",
    "china": "CN",
    "eu": "AT BE BG CH CY CZ DE DK EE ES FI FR GB GR HR HU IE IS IT LI LT LU LV MT NL NO PL PT RO "
    "SE SI SK",
    "japan": "JP",
    "korea": "KR",
    "us": "CA MX PR US",
}
_BANDS = {country: region for region, codes in _COUNTRIES.items() for country in codes.split()}


@dataclass(frozen=True)
class Regions:
    """The regions of one reader."""

    options: tuple[str, ...]
    current: str
    local: str | None
    """The region of the country, if that is known. The reader may lack it."""

    @classmethod
    def of(cls, reader: Reader, country: str | None) -> Self | None:
        """Return them, unless the reader has reported no region that can be changed."""
        if reader.dialect is None or (current := reader.settings.get(REGION)) is None:
            return None
        setting = reader.dialect.setting(REGION)
        if not isinstance(setting, Choice) or not setting.writable:
            return None
        return cls(setting.options, str(current), _BANDS.get(country or ""))

    @property
    def suggested(self) -> str | None:
        """The one to set, if there is no doubt about it."""
        return self.local if self.local in self.options else None

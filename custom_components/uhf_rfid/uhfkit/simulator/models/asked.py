"""What the readers have in common that report tags only when they are asked."""

from collections.abc import Collection, Mapping

from ..field import GEN2, SimulatedTag
from .base import Model
from .settings import Choice, Number, Setting


def _fixed(_number: int) -> None:
    """Store nothing, since there is only one value."""


class AskedModel(Model):
    """A reader whose only mode is `poll`, and which filters no repeats."""

    STREAMS = False
    DEFAULT_PARAMETERS = b""

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            "mode": Setting(Choice({"poll": 0}), _fixed, int),
            "repeat": Setting(Number(0), _fixed),
        }

    def _stored_cycle(self) -> float:
        return 0

    def _repeat_interval(self) -> float:
        return 0

    def _scanned_kinds(self) -> Collection[str]:
        return (GEN2,)

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        return b""

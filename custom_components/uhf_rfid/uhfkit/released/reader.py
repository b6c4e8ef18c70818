"""The members that `Reader` was released with, and that `Reader.listening` has since replaced."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, cast

from ..signals import Signal

if TYPE_CHECKING:
    from ..reader.reader import Reader
    from ..reader.routine import Duties


class ReleasedMembers:
    """Each costs nothing until a program uses it."""

    _duties: "Duties"

    @property
    def duties(self) -> "Duties":
        """What is asked of the reader when nobody else asks, such as its `poll_interval`."""
        return self._duties

    @property
    def heard_at(self) -> float:
        """The loop time at which the reader was last heard."""
        return self._reader.listening.heard_at

    @property
    def is_paused(self) -> bool:
        """Whether reading is paused for a tag command."""
        return self._reader.listening.is_paused

    @property
    def blind_time(self) -> float:
        """The seconds for which any command suspends reading."""
        return self._reader.listening.blind_time

    @cached_property
    def resumed(self) -> Signal[[float]]:
        """Tags can be heard again after so many seconds. Infinite if the past is unknown."""
        signal: Signal[[float]] = Signal()
        self._reader.listening.outage_ended.subscribe(signal.emit)
        self._reader.listening.forgot.subscribe(lambda: signal.emit(math.inf))
        return signal

    @cached_property
    def blinded(self) -> Signal[[float]]:
        """A command keeps the reader from reading for the next so many seconds."""
        signal: Signal[[float]] = Signal()

        def report(_command: bytes) -> None:
            if self.blind_time:
                signal.emit(self.blind_time)

        self._reader.traffic.sent.subscribe(report)
        return signal

    @cached_property
    def checked_in(self) -> Signal[[]]:
        """The sign of life that `check_in` asked for has come."""
        signal: Signal[[]] = Signal()
        reported = self._duties.check_in_at

        def report() -> None:
            nonlocal reported
            if reported != self._duties.check_in_at:
                reported = self._duties.check_in_at
                signal.emit()

        self._reader.listened.subscribe(report)
        return signal

    @property
    def _reader(self) -> "Reader":
        return cast("Reader", self)

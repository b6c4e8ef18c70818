"""From an arrival to a verdict.

Most arrivals are decided on the spot. A pinned TID, a confirming sensor, a guest pass or a program
that is still starting take a task. The first two can follow their own denial with a grant, for a
short while and never across an outage. No other denial is looked at again, unless a gate's request
input asks for it.
"""

import asyncio
import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import UTC, datetime, tzinfo

from ..errors import UhfError
from ..reader.reader import Reader
from ..reader.tag_memory import read_tid
from ..rules.access import Reason, reason_to_deny
from ..rules.tags import Tag
from ..rules.visits import Visit

_LOGGER = logging.getLogger(__name__)

SECOND_CHANCE = 30.0
"""The seconds after an arrival in which a sensor or a TID can still let the tag in."""

_READ_CHECK = 0.1
_QUIET_TID_TRIES = 3
_TID_RETRY = 0.3
_SLOW_TID_RETRY = 1.0


class Surroundings:
    """What the rules need from the program around a station. These defaults fail closed."""

    @property
    def zone(self) -> tzinfo | None:
        """The time zone of dates and schedules. None is the system's."""
        return None

    def now(self) -> datetime:
        """Return the time of day."""
        return datetime.now(UTC)

    def clock_is_wrong(self) -> bool:
        """Whether `now` is known to be wrong, so that dates and schedules cannot be checked."""
        return False

    def entity_is_on(self, entity_id: str) -> bool:
        """Whether the entity that a tag has as its schedule is on."""
        return False

    async def spend_use(self, tag_id: str) -> bool:
        """Take one use from a guest pass, and return True only once that is on disk.

        Two readers may ask at once, and only one of them may get the last use. After False, a pass
        that still shows uses is denied as `not_saved`.
        """
        return False


class LiveAccess:
    """Decides one reader's arrivals, and calls `on_verdict` with a reason or None."""

    def __init__(
        self,
        key: str,
        reader: Reader,
        tags: Mapping[str, Tag],
        surroundings: Surroundings,
        is_being_read: Callable[[Visit], bool],
        would_open: Callable[[Visit], bool],
        on_verdict: Callable[[Visit, Reason | None], None],
        is_aiming: Callable[[], bool],
    ) -> None:
        self.suspended = self.held = False
        self.ready = asyncio.Event()
        self.ready.set()
        self._key = key
        self._reader = reader
        self._tags = tags
        self._surroundings = surroundings
        self._is_being_read = is_being_read
        self._would_open = would_open
        self._on_verdict = on_verdict
        self._is_aiming = is_aiming
        self._confirmed = asyncio.Event()
        self._confirmed.set()
        self._pending: dict[str, _Pending] = {}

    def confirm(self, confirmed: bool) -> None:
        """Take the state of the confirming sensor. Without one, every arrival is confirmed."""
        if confirmed:
            self._confirmed.set()
        else:
            self._confirmed.clear()

    def decide(self, visit: Visit, for_gate: object = None) -> None:
        """Decide a visit now, or begin to. One that is being decided goes on as it is."""
        if visit.read.id in self._pending:
            return
        visit.for_gate, visit.asked_at = for_gate, asyncio.get_running_loop().time()
        tag = self._tag_of(visit)
        if tag and not self.ready.is_set():
            self._begin_deciding(visit, tag)
        elif (reason := self._check_rules(tag)) or tag is None:
            self._on_verdict(visit, reason)
        elif tag.uses is None and self._confirmed.is_set() and _tid_matches(tag, visit.read.tid):
            self._on_verdict(visit, None)
        else:
            self._begin_deciding(visit, tag)

    def rules_admit(self, visit: Visit) -> bool:
        """Whether a tag's rules let it in at this moment."""
        return self._check_rules(self._tag_of(visit)) is None

    def withdraw(self, tag_id: str | None = None) -> None:
        """Give up on a tag that has left, or on all of them, with the denial that is due."""
        for each in list(self._pending) if tag_id is None else [tag_id]:
            if pending := self._pending.pop(each, None):
                pending.withdraw()

    def _tag_of(self, visit: Visit) -> Tag | None:
        tag = self._tags.get(visit.read.id)
        return replace(tag, uses=None) if tag and visit.paid else tag

    def _begin_deciding(self, visit: Visit, tag: Tag) -> None:
        waits_for = Reason.UNCONFIRMED if self.ready.is_set() else Reason.STARTING
        pending = self._pending[tag.id] = _Pending(visit, waits_for, self._on_verdict)
        pending.task = asyncio.create_task(self._decide_slowly(pending, tag), name="access")

    def _check_rules(self, tag: Tag | None) -> Reason | None:
        around = self._surroundings
        reason = reason_to_deny(
            tag, self._key, around.now(), around.zone, around.entity_is_on, around.clock_is_wrong
        )
        if reason is None and (self.suspended or self.held):
            return Reason.SUSPENDED
        return reason or (Reason.AIMING if self._is_aiming() else None)

    async def _decide_slowly(self, pending: "_Pending", tag: Tag) -> None:
        try:
            async with asyncio.timeout(SECOND_CHANCE):
                if await self._passes(pending, tag):
                    pending.grant()
        except TimeoutError:
            pending.deny()
        except Exception:
            _LOGGER.exception("Unexpected error in deciding on %r", tag.name)
            pending.deny()
        if self._pending.get(tag.id) is pending:
            del self._pending[tag.id]

    async def _passes(self, pending: "_Pending", tag: Tag) -> bool:
        visit = pending.visit
        if pending.reason is Reason.STARTING:
            # Even the rules wait, since the entity that holds a schedule may not be loaded yet.
            await self.ready.wait()
            await self._until_read(visit)
            if reason := self._check_again(visit, tag):
                pending.deny(reason)
                return False
        if tag.tid and not _tid_matches(tag, await self._read_tid(pending, tag.tid)):
            pending.deny()
            return False
        if not self._confirmed.is_set():
            pending.deny(Reason.UNCONFIRMED)
            await self._confirmed.wait()
            while not self._is_being_read(visit):
                await asyncio.sleep(_READ_CHECK)
                await self._confirmed.wait()
        # Rules can change, and time run out, during each of these waits.
        if reason := self._check_again(visit, tag) or await self._pay(pending, tag):
            pending.deny(reason)
        return reason is None

    async def _pay(self, pending: "_Pending", tag: Tag) -> Reason | None:
        """Take a use from a guest pass, once a visit. Return why it is denied, if it is."""
        visit = pending.visit
        if visit.paid or self._tags[tag.id].uses is None:
            return None
        if not self._would_open(visit):
            return Reason.GATE_UNAVAILABLE
        pending.reason = Reason.NOT_SAVED
        visit.paid = await asyncio.shield(self._surroundings.spend_use(tag.id))
        if visit.paid:
            await self._until_read(visit)  # A slow disk must not make the gate late.
        # Another reader may have taken the last use meanwhile.
        return self._check_again(visit, tag) or (None if visit.paid else Reason.NOT_SAVED)

    def _check_again(self, visit: Visit, checked: Tag) -> Reason | None:
        tag = self._tag_of(visit)
        if tag and tag.tid not in (None, checked.tid):
            return Reason.TID_MISMATCH
        return self._check_rules(tag)

    async def _read_tid(self, pending: "_Pending", pinned: str) -> str:
        pending.reason = Reason.TID_MISMATCH
        tries = 0
        while len(tid := pending.visit.read.tid or "") < len(pinned):
            try:
                return await read_tid(self._reader, pending.visit.read.id, len(pinned) // 4)
            except UhfError as error:
                tries += 1
                if tries == _QUIET_TID_TRIES:
                    _LOGGER.warning("%s could not check a TID: %s", self._reader.device, error)
                    pending.deny()
            await asyncio.sleep(_TID_RETRY if tries < _QUIET_TID_TRIES else _SLOW_TID_RETRY)
            # Each try pauses reading for everybody, so none is spent on a car that has gone.
            await self._until_read(pending.visit)
        return tid

    async def _until_read(self, visit: Visit) -> None:
        while not self._is_being_read(visit):  # noqa: ASYNC110 - an event would cost every read
            await asyncio.sleep(_READ_CHECK)


def _tid_matches(tag: Tag, tid: str | None) -> bool:
    return tag.tid is None or (tid or "").startswith(tag.tid)


class _Pending:
    """An arrival that is still being decided. Each of its reasons is announced once."""

    def __init__(
        self, visit: Visit, reason: Reason, on_verdict: Callable[[Visit, Reason | None], None]
    ) -> None:
        self.visit = visit
        self.reason = reason
        """What it is denied for if it gets no further."""
        self.task: asyncio.Task[None] | None = None
        self._on_verdict = on_verdict
        self._announced: Reason | None = None

    def grant(self) -> None:
        self._on_verdict(self.visit, None)

    def deny(self, reason: Reason | None = None) -> None:
        self.reason = reason or self.reason
        if self.reason != self._announced:
            self._announced = self.reason
            self._on_verdict(self.visit, self.reason)

    def withdraw(self) -> None:
        if self.task:
            self.task.cancel()
        self.deny()

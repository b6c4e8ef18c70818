"""A log of visits on a real file, fed with the verdicts that a station would give."""

from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from uhfkit import Event, EventType, Tag
from uhfkit.signals import Signal
from uhfkit.store.visit_log import VisitLog
from uhfkit.store.visits import VisitFilter

CAR = "E2003411B802011383258566"
VAN = "E2003411B802011383250007"
STRANGER = "30397504D90E945DE2E8E781"


class Book:
    def __init__(self, path, **bounds):
        self.path = path
        self.tags = {CAR: Tag(CAR, "Blue car"), VAN: Tag(VAN, "Zoë's van")}
        self.log = VisitLog(path, self.tags, **bounds)
        self._stations = {}

    def station(self, key="drive"):
        if key not in self._stations:
            self._stations[key] = SimpleNamespace(decided=Signal(), shut_out=Signal())
            self.log.follow(self._stations[key], key)
        return self._stations[key]

    def decide(self, tag_id=CAR, reason=None, *, reader="drive", time=None, visit=None):
        tag, visit = self.tags.get(tag_id), visit or SimpleNamespace(logged=None)
        reason = reason if tag else "unknown"
        event = Event(
            type=EventType.DENIED if reason else EventType.GRANTED,
            reader=reader.title(),
            id=tag_id,
            name=tag and tag.name,
            antenna=1,
            rssi=-55.5,
            time=datetime.fromtimestamp(time, UTC) if time else datetime.now(UTC),
            reason=reason,
        )
        self.station(reader).decided.emit(visit, event)
        return visit

    def enrol(self, tag_id, name):
        self.tags[tag_id] = Tag(tag_id, name)
        self.log.renamed(tag_id)

    async def find(self, limit=10_000, before=None, **wanted):
        return await self.log.find(VisitFilter(**wanted), limit, before)

    async def ids(self, **wanted):
        return [visit.id for visit in await self.find(**wanted)]


@pytest.fixture
async def open_book(tmp_path):
    books = []

    def open_it(**bounds):
        books.append(Book(tmp_path / "visits.db", **bounds))
        return books[-1]

    yield open_it
    for book in books:
        await book.log.close()


@pytest.fixture
def book(open_book):
    return open_book()

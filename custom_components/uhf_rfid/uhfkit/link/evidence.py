"""What the bytes that came over a link prove about who sent them.

The checksums have 8 bits, so noise holds an intact frame now and then, and a reader that cannot be
found is looked for without end. A frame alone therefore proves nothing. It takes one of these:

- An answer to a probe, with next to no stray bytes beside it. At least 31 of its bits are fixed.
- The same answer twice, byte for byte, however noisy the line is.
- Two pushed tags, if such frames are a quarter of what came, or one if it is all that came. These
  count only where no probe is answered.
"""

import re
from collections import Counter, deque

from ..errors import (
    InUseError,
    NoBytesError,
    TelnetError,
    TextReplyError,
    UhfError,
    UnknownProtocolError,
    WrongAddressError,
)
from ..protocol.dialect import Dialect, Family
from ..protocol.messages import Frame, TagRead
from ..protocol.registry import DIALECTS, FAMILIES, foreign_family
from .devices import is_broadcast, is_on_network, listen_address

_STRAY_BYTES = 16  # The end of a frame that was under way.
_SHARE = 0.25  # On a bad line, most frames are damaged.
_KEPT_ANSWERS = 8
_KEPT_BYTES = 512
_SAMPLE_SIZE = 48

_TELNET_OPTION = re.compile(rb"\xff[\xfb-\xfe][\x00-\x31]|\xff\xfa.*?\xff\xf0", re.DOTALL)
_TERMINAL_CODE = re.compile(rb"\x1b\[[\d;?]*[A-Za-z]|(?<=[\r\n])\x00")
_TEXT = re.compile(rb"[\t\r\n -~]{4,}")
_LONGEST_TEXT = 120
_BUSY = re.compile(r"in use|\bbusy\b|too many (users|clients|connections)", re.IGNORECASE)


class Evidence:
    """What one link has given away so far to the host that looks for one address."""

    def __init__(self, address: int | None, hint: Dialect | None) -> None:
        self.sent: set[bytes] = set()
        self.answer: tuple[Family, Frame] | None = None
        """The answer that settles it. `foreigner` tells whether it is of a supported family."""
        self.doubted: deque[bytes] = deque(maxlen=_KEPT_ANSWERS)
        """The answers that came amid noise, and count if they come again."""
        self.reads: list[TagRead] = []
        """Those of the expected dialect, for whoever takes them away."""
        self._address = address
        self._hint = hint
        self._decoders = [(dialect, dialect.decoder()) for dialect in FAMILIES.values()]
        self._received = b""
        self._size = 0
        # By dialect: the bytes of its tag frames, and of the frames of others on the bus.
        self._explained: Counter[Family] = Counter()
        self._pushes: Counter[Family] = Counter()
        self._last_push: dict[Family, Frame] = {}
        self._other_addresses: dict[Family, int] = {}

    @property
    def sample(self) -> bytes:
        """The first bytes that were not an echo."""
        data = self._received
        for probe in self.sent:
            data = data.replace(probe, b"")
        return data

    def hear(self, data: bytes) -> None:
        """Take the next bytes, or none if the line has gone quiet."""
        self._received += data[: _KEPT_BYTES - len(self._received)]
        self._size += len(data)
        found = [
            (dialect, frame)
            for dialect, decoder in self._decoders
            for frame in (decoder.feed(data) if data else decoder.flush())
            if frame.raw not in self.sent
        ]
        for dialect, frame in found:
            if frame.reads or not frame.may_be_from(self._address):
                self._explained[dialect] += len(frame.raw)
        doubted = set(self.doubted)
        for dialect, frame in found:
            if frame.may_be_from(self._address):
                self._weigh(dialect, frame, doubted)
            elif (
                frame.address is not None and dialect.name in DIALECTS and dialect.recognise(frame)
            ):
                self._other_addresses[dialect] = frame.address

    def pusher(self) -> tuple[Family, Frame] | None:
        """Return the dialect of a reader that only pushes tags, with the last of its frames."""
        heard = self._heard
        likely = [
            dialect
            for dialect, count in self._pushes.items()
            if self._explained[dialect] >= heard * (1 if count == 1 else _SHARE)
        ]
        if not likely:
            return None
        # Some dialects push alike, so a push is no reason to doubt the one that is expected.
        best = max(likely, key=lambda each: (each is self._hint, self._explained[each]))
        return best, self._last_push[best]

    def foreigner(self) -> str | None:
        """Name the unsupported family that is there."""
        if not (found := self.answer or self.pusher()):
            return None
        family, frame = found
        return foreign_family(frame) if family.name in DIALECTS else family.name

    def describe_sender(self, device: str) -> UhfError:
        """Return the error for bytes that came, though the reader was not found."""
        for dialect, address in self._other_addresses.items():
            if self._heard - self._explained[dialect] <= _STRAY_BYTES:
                return WrongAddressError(device, self.sample[:_SAMPLE_SIZE], self._address, address)
        return describe_stranger(device, self.sample)

    @property
    def _heard(self) -> int:
        """How many bytes came, apart from echoes."""
        return self._size - (len(self._received) - len(self.sample))

    def _weigh(self, dialect: Family, frame: Frame, doubted: set[bytes]) -> None:
        if frame.reads:
            # Without an address, the tags of the whole bus would count as this reader's.
            is_ours = frame.address is not None or is_broadcast(self._address)
            if is_ours and (dialect is self._hint or dialect.recognise(frame)):
                self._pushes[dialect] += 1
                self._last_push[dialect] = frame
                self.reads += frame.reads if dialect is self._hint else ()
        elif frame.is_command or self.answer:
            return
        elif foreign_family(frame) or dialect.recognise(frame):
            stray = self._heard - self._explained[dialect] - len(frame.raw)
            if stray <= _STRAY_BYTES or frame.raw in doubted:
                self.answer = dialect, frame
            else:
                self.doubted.append(frame.raw)


def describe_stranger(device: str, sample: bytes) -> UhfError:
    """Return the error that says best what sent bytes which no dialect understands."""
    # At a wrong baud rate, a serial port gives bytes that look like telnet's.
    plain = _TELNET_OPTION.sub(b"", sample) if is_on_network(device) else sample
    is_telnet, plain = plain != sample, _TERMINAL_CODE.sub(b"", plain)
    lines = plain.decode().splitlines() if _TEXT.fullmatch(plain) else []
    # It may have said the same after each probe.
    text = " ".join(" ".join(dict.fromkeys(lines)).split())[:_LONGEST_TEXT]
    if _BUSY.search(text):
        return InUseError(f'{device} is in use by another program. It answered "{text}"')
    if is_telnet and (text or not plain.strip()):
        return TelnetError(device, sample[:_SAMPLE_SIZE])
    if text and listen_address(device):
        return NoBytesError(device)  # A network module has registered, but no reader is behind it.
    if text:
        return TextReplyError(device, sample[:_SAMPLE_SIZE], text)
    return UnknownProtocolError(device, sample[:_SAMPLE_SIZE])

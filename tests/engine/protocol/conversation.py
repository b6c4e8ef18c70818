"""Playing the reader's side of an operation from bytes that are written out."""

import pytest

from uhfkit.protocol.registry import get_dialect

from .frames import decode, sealed, with_crc


def wire(text):
    """Return the bytes of frames that are parted by `|`.

    `..` stands for a made-up frame's checksum, and `::` for its CRC.
    """
    return b"".join(_frame(part.strip()) for part in text.split("|"))


def _frame(text):
    seal = {"..": sealed, "::": with_crc}.get(text[-2:])
    return seal(text[:-2]) if seal else bytes.fromhex(text)


def converse(dialect, operation, *exchanges, address=None, attempts=None):
    reply = None
    for command, answer in exchanges:
        request = operation.send(reply)
        assert get_dialect(dialect).encode(request, address).hex(" ") == wire(command).hex(" ")
        assert attempts is None or request.attempts == attempts
        *earlier, reply = decode(dialect, [wire(answer)])
        assert not any(request.answered_by(frame) for frame in earlier)
        assert request.answered_by(reply)
        if request.collects:
            reads = [read for frame in earlier if request.collects(frame) for read in frame.reads]
            reply = reply._replace(reads=(*reads, *reply.reads))
    with pytest.raises(StopIteration) as finished:
        operation.send(reply)
    return finished.value.value


def change(dialect, key, value, *exchanges):
    setting = get_dialect(dialect).setting(key)

    def write_and_read_back():
        yield from setting.write(setting.validate(value))
        return (yield from setting.block.read())

    return setting.decode(converse(dialect, write_and_read_back(), *exchanges))


def blocks_of(dialect, **texts):
    """Return the blocks that hold these settings, with the given contents."""
    setting = get_dialect(dialect).setting
    return {setting(key).block: bytes.fromhex(text) for key, text in texts.items()}

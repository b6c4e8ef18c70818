"""Fuzz the dialects: python -m benchmarks.fuzz decoders|replies --seconds 360.

It needs atheris. An input is two bytes that choose what to run, and then pieces of a reader's
output. Few random bytes pass a checksum, so a piece's first byte can have it cut and mended.
"""

import argparse
import inspect
import re
import sys
from binascii import crc_hqx
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

atheris = import_module("atheris")

with atheris.instrument_imports(include=["uhfkit"]):
    from uhfkit.errors import UhfError
    from uhfkit.protocol import framing_7c
    from uhfkit.protocol.dialect import Dialect
    from uhfkit.protocol.messages import NO_ANSWER, Frame, Operation, TagRead, checksum, crc16
    from uhfkit.protocol.registry import DIALECTS, foreign_family
    from uhfkit.protocol.settings import Block, Choice, Number, Setting, Toggle, Value
    from uhfkit.protocol.tag_memory import Area, Bank, LockMode, Target
    from uhfkit.simulator import Simulator

_ROOT = Path(__file__).parents[1]
_HEX_FRAME = re.compile(r"(?:[0-9A-F]{2} ){4,}[0-9A-F]{2}")

_SEPARATOR = b"||"
_HOWS = range(7)
_AS_IT_IS, _MEND_CHECKSUM, _MEND_PUSH, _MEND_FRAME, _MEND_CHAFON, _MEND_CF, _MEND_R200 = _HOWS
_CUTS = (0, 1, 2, 4, 8, 16)
_PAUSING = 0xE0  # From this second byte on, the line goes quiet after each chunk.
_R200_NOTICE = 2
_LONGEST_INPUT = 1024
_LONGEST_FRAME = 262
_LIST_START = re.compile(rb"\xcc..[\x11\x22]", re.DOTALL)

_EPC = bytes.fromhex("E2003411B802011383258566")
_TAG = Target(_EPC)
_ARGUMENTS: dict[str, Any] = {
    "target": _TAG,
    "epc": _EPC,
    "bank": Bank.EPC,
    "area": Area.USER,
    "password": b"1234",
    "address": 2,
    "count": 2,
    "data": bytes(4),
    "number": 1,
    "port": 1,
    "item": 1,
    "on": True,
    "pin": 4,
    "seconds": 1,
}


def _mended_r200(raw: bytes) -> bytes:
    data = raw[5:-2][:0xFF]
    if raw[1] == _R200_NOTICE and len(data) > 3:
        data = data[:-2] + (crc_hqx(data[1:-2], 0xFFFF) ^ 0xFFFF).to_bytes(2)
    body = bytes([*raw[1:3], 0, len(data), *data])
    return bytes([raw[0], *body, sum(body) & 0xFF, 0xDD if raw[0] == 0xAA else 0x7E])


def _mended(piece: bytes) -> bytes:
    cut, how = divmod(piece[0] if piece else 0, len(_HOWS))
    raw = bytearray(piece[1 : max(len(piece) - cut, 0)])
    if how == _AS_IT_IS or len(raw) < 4:
        return bytes(raw)
    if how == _MEND_PUSH:
        return bytes(raw[:-2] + checksum(bytes(raw[:-2])) + b"\xff")
    if how == _MEND_CHAFON:
        body = bytes([len(raw) - 1 & 0xFF, *raw[1:-2]])
        return body + crc16(body).to_bytes(2, "little")
    if how == _MEND_CF:
        body = bytes([*raw[:4], len(raw) - 7 & 0xFF, *raw[5:-2]])
        return body + crc16(body).to_bytes(2)
    if how == _MEND_R200:
        return _mended_r200(bytes(raw))
    if how == _MEND_FRAME:
        at, uncounted = (5, 7) if raw[0] in framing_7c.Decoder7C.HEADS else (1, 2)
        if 0 <= len(raw) - uncounted <= 0xFF:
            raw[at] = len(raw) - uncounted
    return bytes(raw[:-1] + checksum(bytes(raw[:-1])))


def _pieces(data: bytes) -> list[bytes]:
    return [_mended(piece) for piece in data[2:].split(_SEPARATOR)]


def _decode(dialect: Dialect, stream: bytes, step: int, *, pausing: bool = False) -> list[Frame]:
    decoder, frames = dialect.decoder(), []
    for at in range(0, len(stream), step):
        frames += decoder.feed(stream[at : at + step])
        frames += decoder.flush() if pausing else []
        # Only a list of tags may be longer, by as many records as it has announced.
        waiting = stream[: at + step][-decoder.pending :]
        assert decoder.pending <= _LONGEST_FRAME or _LIST_START.match(waiting)
    return frames + decoder.flush()


def decoders(data: bytes) -> None:
    """Check that a stream gives sound frames, and the same ones however it is split."""
    if len(data) < 2:
        return
    dialect = [*DIALECTS.values()][data[0] % len(DIALECTS)]
    stream, step = b"".join(_pieces(data)), data[1] % 32 + 1
    frames = _decode(dialect, stream, _LONGEST_INPUT)
    if data[1] >= _PAUSING:
        frames += _decode(dialect, stream, step, pausing=True)
    else:
        assert _decode(dialect, stream, step) == frames
    for frame in frames:
        dialect.recognise(frame)
        foreign_family(frame)
        for read in frame.reads:
            assert not frame.is_command
            assert read.antenna >= 1
            assert read.id
            assert bytes.fromhex(read.id) in frame.raw


def _read(wanted: Sequence[Block], blocks: dict[Block, bytes]) -> Operation[None]:
    for block in wanted:
        if block.read and block not in blocks:
            blocks[block] = yield from block.read()


def _interpret(dialect: Dialect, wanted: Sequence[Block]) -> Operation[None]:
    """Read blocks, and work out all that follows from them."""
    blocks: dict[Block, bytes] = {}
    yield from _read(wanted, blocks)
    if dialect.variant and blocks.keys() >= {*dialect.vital_blocks}:
        dialect = dialect.variant(blocks)
        yield from _read(dialect.other_blocks, blocks)
    for setting in dialect.settings:
        if (data := blocks.get(setting.block)) is not None and setting.is_in(data):
            setting.decode(data)
    for mend in dialect.problems(blocks).values():
        assert dialect.validate(mend) == mend
    if {*dialect.vital_blocks, *dialect.other_blocks} <= blocks.keys():
        dialect.behaviour(blocks)
        if dialect.tag_commands:
            yield from dialect.tag_commands.inventory(blocks)


def _change(dialect: Dialect, setting: Setting) -> Operation[None]:
    """Change a setting, after trying the change on its block as the reader does."""
    data = (yield from setting.block.read()) if setting.block.read else bytes(setting.end)
    value: Value
    if isinstance(setting, Choice):
        value = setting.validate(setting.options[0])
    elif isinstance(setting, Number | Toggle):
        value = setting.validate(getattr(setting, "maximum", True))
    else:
        value = setting.validate(setting.decode(b"1" * 32))
    assert setting.decode(setting.encode(data, value)) == value
    yield from setting.write(value)


def _has_argument(parameter: inspect.Parameter) -> bool:
    """Whether `_ARGUMENTS` has one of its name and type. A `pin` is not always a number."""
    kind = parameter.annotation if isinstance(parameter.annotation, type) else object
    return parameter.name in _ARGUMENTS and isinstance(_ARGUMENTS[parameter.name], kind)


def _functions(dialect: Dialect) -> Iterator[Callable[[], Operation[Any]]]:
    """Find the dialect's public operations for which `_ARGUMENTS` is enough."""
    for name, module in sorted(sys.modules.items()):
        if re.fullmatch(rf"uhfkit\.protocol\.{dialect.name}\.(commands|tags|radio)", name):
            for key, function in inspect.getmembers(module, inspect.isfunction):
                signature = inspect.signature(function)
                needed = {p.name for p in signature.parameters.values() if p.default is p.empty}
                runs = "Generator" in str(signature.return_annotation) and key[0] != "_"
                if runs and all(_has_argument(signature.parameters[each]) for each in needed):
                    extra = {"confirm": True} if "confirm" in signature.parameters else {}
                    yield partial(function, **{each: _ARGUMENTS[each] for each in needed}, **extra)


def _operations(dialect: Dialect) -> Iterator[Callable[[], Operation[Any]]]:
    yield from _functions(dialect)
    yield partial(_interpret, dialect, (*dialect.vital_blocks, *dialect.other_blocks))
    for block in dict.fromkeys(setting.block for setting in dialect.settings):
        yield partial(_interpret, dialect, [block])
    yield from (partial(_change, dialect, setting) for setting in dialect.settings)
    if dialect.encode is framing_7c.encode:
        yield framing_7c.get_info
    if tags := dialect.tag_commands:
        for target in (_TAG, Target(_EPC[:4])):
            yield partial(tags.read, target, Bank.TID, 0, 2)
            if tags.write:
                yield partial(tags.write, target, Bank.EPC, 2, bytes(4))
        yield from (partial(each, {}) for each in (tags.inventory, tags.pause, tags.resume) if each)
        yield from (partial(each, _TAG) for each in (tags.read_tid,) if each)
        yield from (partial(each, Target(_EPC, b"1234")) for each in (tags.kill,) if each)
        yield from (partial(each, _TAG, Area.USER, LockMode.LOCK) for each in (tags.lock,) if each)


_OPERATIONS = [(dialect, start) for dialect in DIALECTS.values() for start in _operations(dialect)]


def _converse(index: int, answer: Callable[[bytes], bytes]) -> None:
    """Run an operation as a session would, until it ends or a request goes unanswered."""
    dialect, start = _OPERATIONS[index % len(_OPERATIONS)]
    with suppress(UhfError, StopIteration):
        operation = start()
        request = next(operation)
        while True:
            collected: list[TagRead] = []
            for frame in _decode(dialect, answer(dialect.encode(request, None)), _LONGEST_INPUT):
                if not frame.is_command and request.answered_by(frame):
                    request = operation.send(frame._replace(reads=(*collected, *frame.reads)))
                    break
                if request.collects and request.collects(frame):
                    collected += frame.reads
                    last = frame
            else:
                if collected and request.ends_after:
                    request = operation.send(last._replace(reads=tuple(collected)))
                elif request.optional:
                    request = operation.send(NO_ANSWER)
                else:
                    return


def replies(data: bytes) -> None:
    """Check that an operation raises nothing but a `UhfError`, whatever it is answered."""
    pieces = iter(_pieces(data))
    _converse(int.from_bytes(data[:2]), lambda _: next(pieces, b""))


def _known_frames(files: Sequence[Path]) -> Iterator[bytes]:
    texts = {text for file in files for text in _HEX_FRAME.findall(file.read_text("utf-8"))}
    for text in sorted(texts):
        for index in range(len(DIALECTS)):
            yield bytes([index, 0, _AS_IT_IS]) + bytes.fromhex(text)


def _piece(answer: bytes, cut: int) -> bytes:
    fitting = (how for how in _HOWS[_MEND_FRAME:] if _mended(bytes([how]) + answer) == answer)
    return bytes([next((len(_HOWS) * cut + how for how in fitting), _AS_IT_IS)]) + answer


def _conversations(index: int) -> Iterator[bytes]:
    """Make inputs of what a simulated reader answers to an operation, whole and cut short."""
    simulator = Simulator(_OPERATIONS[index][0].name)
    simulator.show(_EPC.hex())
    answers = []

    def answer(command: bytes) -> bytes:
        answers.append(simulator.model.answer(command, 0, simulator.faults))
        return answers[-1]

    _converse(index, answer)
    for cut in _CUTS:
        yield index.to_bytes(2) + _SEPARATOR.join(_piece(each, cut) for each in answers)


def main() -> None:
    """Seed a corpus and fuzz. An input that fails is left beside the corpus."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fuzz", description=__doc__)
    parser.add_argument("target", choices=["decoders", "replies"])
    parser.add_argument("--seconds", type=int, default=360)
    parser.add_argument("--work", type=Path, default=_ROOT / ".venvs" / "fuzz-corpus")
    parser.add_argument("--frames", type=Path, nargs="*", default=[], help="more hex to start from")
    arguments = parser.parse_args()
    if arguments.target == "decoders":
        target = decoders
        seeds = _known_frames([*_ROOT.glob("tests/engine/protocol/*.py"), *arguments.frames])
    else:
        target = replies
        seeds = (seed for index in range(len(_OPERATIONS)) for seed in _conversations(index))
    corpus = arguments.work / arguments.target
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    options = {
        "max_total_time": arguments.seconds,
        "max_len": _LONGEST_INPUT,
        "len_control": 20,
        "artifact_prefix": f"{corpus}-",
        "print_final_stats": 1,
    }
    flags = [f"-{key}={value}" for key, value in options.items()]
    atheris.Setup([sys.argv[0], str(corpus), *flags], target)
    atheris.Fuzz()


if __name__ == "__main__":
    main()

"""The `r200` dialect: modules with a MagicRF M100 chip, such as the R200 and the YRM100."""

from functools import cache

from ..dialect import Behaviour, Dialect, Info
from ..messages import Frame
from . import commands, frames, parameters, tags

_BEHAVIOUR = Behaviour(polls=(tags.POLL,))


def _recognise(frame: Frame) -> Info | None:
    if hardware := commands.hardware_in(frame):
        model, _, version = hardware.rpartition(" V")
        return Info(model=model, version=f"V{version}") if model else Info(model=hardware)
    return Info() if frame.reads else None


@cache
def _dialect(framing: int, relay_pin: int | None) -> Dialect:
    """Return the dialect in one framing. It has a relay only if its owner has wired one."""
    return Dialect(
        name="r200",
        bauds=(115200, 9600),
        timeout=1.0,
        reports_rssi=True,
        decoder=frames.R200Decoder,
        encode=lambda request, _address: frames.encode(framing, request),
        probes=commands.PROBES,
        recognise=_recognise,
        framed_like=lambda frame: _dialect(frame.raw[0], relay_pin),
        # A silence may have been a power cut, so what that resets is read after each.
        vital_blocks=(parameters.HARDWARE, parameters.POWER, parameters.REGION),
        behaviour=lambda _: _BEHAVIOUR,
        settings=parameters.SETTINGS,
        tag_commands=tags.TAG_COMMANDS,
        relays=0 if relay_pin is None else 1,
        switch_relay=lambda _number, on: commands.drive_pin(relay_pin or 0, on),
        with_relay_pin=lambda pin: _dialect(framing, pin),
    )


DIALECT = _dialect(frames.BB, None)

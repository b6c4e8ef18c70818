"""The `mm` dialect: recent Yanzeo and Aosid readers."""

from functools import cache, partial

from .. import framing_7c
from ..arguments import unsigned
from ..dialect import Dialect, Info
from ..messages import Frame
from . import commands, old_backups, parameters, radio, tags
from .frames import OK, MmDecoder
from .relay import RelayPin

DEFAULT_RELAY_PIN = 4

_FAMILY_LETTERS = ("M", "Q", "I")
_PARAMETERS_REPLY = (commands.PARAMETERS, OK, commands.PARAMETERS_SIZE)


def _recognise(frame: Frame) -> Info | None:
    if framing_7c.family_letter(frame) in _FAMILY_LETTERS:
        return framing_7c.parse_info(frame)
    if (frame.code, frame.status, len(frame.data)) == _PARAMETERS_REPLY:
        return Info()
    return Info() if frame.reads else None


@cache
def _with_relay_pin(pin: int) -> Dialect:
    unsigned("relay pin", pin)
    relay = RelayPin(pin)

    def of_family(*, family_i: bool) -> Dialect:
        return Dialect(
            name="mm",
            bauds=(57600, 115200, 9600, 38400, 19200),
            tcp_ports=(49152,),
            timeout=1.0,
            reports_rssi=True,
            decoder=MmDecoder,
            encode=framing_7c.encode,
            probes=(framing_7c.INFO_PROBE, commands.GET_PARAMETERS),
            recognise=_recognise,
            vital_blocks=(parameters.BLOCK,),
            other_blocks=(radio.POWER, radio.REGION, relay.block, parameters.SERIAL_NUMBER),
            serial_number=parameters.SERIAL_NUMBER,
            behaviour=parameters.behaviour,
            settings=(
                *radio.shared_settings(family_i=family_i),
                *parameters.SHARED,
                *radio.ADVANCED,
                *parameters.ADVANCED,
                *relay.settings,
                *parameters.LINK_SETTINGS,
            ),
            problems=lambda blocks: parameters.problems(blocks) | relay.problems(blocks),
            restart=commands.reboot,
            tag_commands=tags.FAMILY_I_COMMANDS if family_i else tags.TAG_COMMANDS,
            relays=1,
            switch_relay=lambda _number, on: commands.drive_pin(pin, on),
            with_relay_pin=_with_relay_pin,
            variant=lambda blocks: of_family_i if radio.is_family_i(blocks) else usual,
            upgrade_backup=partial(old_backups.upgrade, family_i=family_i),
        )

    usual, of_family_i = of_family(family_i=False), of_family(family_i=True)
    return usual


DIALECT = _with_relay_pin(DEFAULT_RELAY_PIN)

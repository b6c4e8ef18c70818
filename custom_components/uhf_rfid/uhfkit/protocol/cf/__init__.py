"""The `cf` dialect: Chafon's CF591, CF661 and CF691. Every frame begins with CF."""

from ..dialect import Dialect, Info, RelayTimer
from ..messages import Frame
from . import commands, parameters, tags
from .frames import CfDecoder, encode


def _recognise(frame: Frame) -> Info | None:
    if commands.is_parameters(frame):
        return Info(address=frame.address)
    return Info() if frame.reads else None


# It has no `restart`: the command of that name restores the factory's settings.
DIALECT = Dialect(
    name="cf",
    bauds=(115200, 57600, 9600, 38400, 19200),
    tcp_ports=(2022,),
    timeout=1.0,
    reports_rssi=True,
    decoder=CfDecoder,
    encode=encode,
    probes=(commands.GET_PARAMETERS,),
    recognise=_recognise,
    vital_blocks=(parameters.BLOCK,),
    other_blocks=(parameters.RELAY_BLOCK, parameters.SERIAL_NUMBER),
    serial_number=parameters.SERIAL_NUMBER,
    behaviour=parameters.behaviour,
    settings=parameters.SETTINGS,
    problems=parameters.problems,
    tag_commands=tags.TAG_COMMANDS,
    relays=2,
    switch_relay=commands.switch_relay,
    relay_timer=RelayTimer(close=commands.pulse_relay, longest=commands.LONGEST_PULSE),
)

"""The `standard` dialect: Aosid and older Yanzeo readers."""

from .. import framing_7c
from ..dialect import Dialect, Info
from ..messages import Frame
from . import commands, parameters, ports, tags
from .frames import OK, PUSHED, StandardDecoder

_PARAMETERS_REPLY = (commands.PARAMETERS, OK, commands.PARAMETERS_SIZE)


def _recognise(frame: Frame) -> Info | None:
    if framing_7c.family_letter(frame) == "P":
        return framing_7c.parse_info(frame)
    if (frame.code, frame.status, len(frame.data)) == _PARAMETERS_REPLY:
        return Info()
    return Info() if frame.reads and frame.status == PUSHED else None


DIALECT = Dialect(
    name="standard",
    bauds=(9600,),
    tcp_ports=(49152,),
    timeout=1.0,
    decoder=StandardDecoder,
    encode=framing_7c.encode,
    probes=(framing_7c.INFO_PROBE, commands.GET_PARAMETERS),
    recognise=_recognise,
    vital_blocks=(parameters.BLOCK,),
    behaviour=parameters.behaviour,
    settings=(*parameters.SETTINGS, *ports.SETTINGS),
    problems=parameters.problems,
    restart=commands.reset,
    tag_commands=tags.TAG_COMMANDS,
    relays=commands.RELAYS,
    switch_relay=commands.switch_relay,
)

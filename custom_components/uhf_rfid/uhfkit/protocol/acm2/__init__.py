"""The `acm2` dialect, a later revision of `acm`: Jietong JT-2850 and DFRobot ID01 readers."""

from ..acm.commands import GET_VERSION, VERSION
from ..dialect import Dialect, Info
from ..framing_a0 import DATA_REPLY
from ..messages import Frame
from . import commands, eeprom, frames, tags


def _recognise(frame: Frame) -> Info | None:
    if frame.raw[0] == DATA_REPLY and frame.code == VERSION and len(frame.data) == 2:
        return Info(version="{}.{}".format(*frame.data), address=frame.address or None)
    # Its other pushes are those of `acm`.
    return Info() if frames.is_prefixed_push(frame.raw) else None


DIALECT = Dialect(
    name="acm2",
    bauds=(9600, 115200, 57600, 38400, 19200),
    tcp_ports=(4196, 12345, 20058),
    timeout=1.0,
    decoder=frames.Acm2Decoder,
    encode=frames.encode,
    probes=(GET_VERSION,),
    recognise=_recognise,
    vital_blocks=eeprom.VITAL_BLOCKS,
    other_blocks=eeprom.OTHER_BLOCKS,
    behaviour=eeprom.behaviour,
    settings=eeprom.SETTINGS,
    problems=eeprom.problems,
    restart=commands.reset,
    tag_commands=tags.TAG_COMMANDS,
    relays=commands.RELAYS,
    switch_relay=commands.switch_relay,
)

"""The `acm` dialect: Goldbridge ACM801A and ACM812A readers."""

from .. import framing_a0
from ..dialect import Dialect, Info
from ..messages import Frame
from . import commands, eeprom, tags
from .frames import AcmDecoder


def _recognise(frame: Frame) -> Info | None:
    if frame.raw[0] == framing_a0.DATA_REPLY and frame.code == commands.VERSION:
        # With a third byte it is the later revision, whose EEPROM is addressed differently.
        return Info(version="{}.{}".format(*frame.data)) if len(frame.data) == 2 else None
    return Info() if frame.reads else None


DIALECT = Dialect(
    name="acm",
    bauds=(9600, 115200, 57600, 38400, 19200),
    tcp_ports=(4196, 12345, 20058),
    timeout=1.0,  # Its manual names none.
    decoder=AcmDecoder,
    encode=framing_a0.encode,
    probes=(commands.GET_VERSION,),
    recognise=_recognise,
    vital_blocks=eeprom.VITAL_BLOCKS,
    other_blocks=eeprom.OTHER_BLOCKS,
    behaviour=eeprom.behaviour,
    settings=eeprom.SETTINGS,
    problems=eeprom.problems,
    restart=commands.reset,
    tag_commands=tags.TAG_COMMANDS,
)

"""The `chafon` dialect: UHFReader18 and UHFReader288 firmware, as sold by Chafon and others.

Both layouts share the framing and the information command, whose reply tells them apart. They
differ in the commands for the work mode, the buzzer, polling and the relay.
"""

from dataclasses import replace

from ..dialect import Dialect, Info, RelayTimer
from ..messages import Frame
from . import commands, layout_18, layout_288, radio, tags
from .frames import ChafonDecoder, encode


def _recognise(frame: Frame) -> Info | None:
    if commands.is_info(frame):
        return commands.parse_info(frame)
    return Info() if frame.reads else None


DIALECT: Dialect = Dialect(
    name="chafon",
    bauds=(57600, 115200, 9600, 38400, 19200),
    tcp_ports=(6000, 27011),
    quiet_before_probe=0.05,
    timeout=1.0,
    decoder=ChafonDecoder,
    encode=encode,
    probes=(commands.GET_INFO,),
    recognise=_recognise,
    vital_blocks=(radio.INFO,),
    other_blocks=(layout_18.WORK_MODE,),
    behaviour=layout_18.behaviour,
    settings=layout_18.SETTINGS,
    problems=layout_18.problems,
    tag_commands=tags.tag_commands(layout_18.behaviour),
    # One command sets both relays of layout 18. After a power cut, switching one of them would
    # close the other again, so the second is left alone.
    relays=1,
    switch_relay=lambda _number, on: commands.switch_relay(on),
    variant=lambda blocks: _LAYOUT_288 if radio.is_288(blocks) else DIALECT,
)
_LAYOUT_288: Dialect = replace(
    DIALECT,
    other_blocks=(layout_288.WORK_MODE, layout_288.BUZZER),
    behaviour=layout_288.behaviour,
    settings=layout_288.SETTINGS,
    problems=layout_288.problems,
    tag_commands=tags.tag_commands(layout_288.behaviour),
    relay_timer=RelayTimer(
        close=lambda _number, seconds: commands.pulse_relay(seconds),
        longest=commands.LONGEST_PULSE,
        is_only_way=True,
    ),
)

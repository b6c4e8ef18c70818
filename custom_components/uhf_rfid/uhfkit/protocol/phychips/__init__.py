"""The `phychips` dialect: readers built on the PR9200 chip."""

from .. import framing_7c
from ..dialect import Dialect, Info
from ..messages import Frame
from . import commands, parameters, radio_settings, tags
from .frames import PhychipsDecoder


def _recognise(frame: Frame) -> Info | None:
    if framing_7c.family_letter(frame) == "R":
        return framing_7c.parse_info(frame)
    is_success = frame.code == commands.PARAMETERS and not frame.status
    if is_success and len(frame.data) >= commands.PARAMETERS_SIZE:
        return Info()
    return Info() if frame.reads else None


DIALECT = Dialect(
    name="phychips",
    bauds=(9600, 115200, 38400, 57600, 1200),
    tcp_ports=(49152,),
    timeout=0.5,
    reports_rssi=True,
    decoder=PhychipsDecoder,
    encode=framing_7c.encode,
    probes=(framing_7c.INFO_PROBE, commands.GET_PARAMETERS),
    recognise=_recognise,
    vital_blocks=(parameters.BLOCK,),
    other_blocks=(radio_settings.POWER, radio_settings.REGION, parameters.IO),
    behaviour=parameters.behaviour,
    settings=(
        *radio_settings.SHARED,
        *parameters.SHARED,
        *radio_settings.ADVANCED,
        *parameters.ADVANCED,
    ),
    problems=parameters.problems,
    trigger_input=parameters.trigger_input,
    restart=commands.reset,
    tag_commands=tags.TAG_COMMANDS,
    relays=1,
    switch_relay=commands.switch_relay,
)

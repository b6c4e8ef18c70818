"""The `r2000` dialect: Invelion, Rodinbell and other readers with an Impinj R2000 or E710 chip."""

from ..dialect import Behaviour, Dialect, Info
from ..messages import Frame
from . import commands, frames, parameters, tags


def _recognise(frame: Frame) -> Info | None:
    version = commands.version_in(frame)
    return Info(version=version, address=frame.address) if version else None


def _with_antennas(antennas: int) -> Dialect:
    behaviour = Behaviour(polls=tags.POLLS[:antennas])
    return Dialect(
        name="r2000",
        bauds=(115200, 38400),
        tcp_ports=(4001,),
        timeout=1.0,
        reports_rssi=True,
        decoder=frames.R2000Decoder,
        encode=frames.encode,
        probes=(commands.GET_VERSION,),
        misread_by=("acm2", "acm"),
        recognise=_recognise,
        vital_blocks=(parameters.VERSION,),
        other_blocks=(parameters.ANTENNA_CHECK, parameters.POWER, parameters.REGION),
        behaviour=lambda _: behaviour,
        settings=parameters.SETTINGS,
        tag_commands=tags.tag_commands(antennas),
        relays=commands.RELAYS,
        switch_relay=commands.switch_relay,
        variant=lambda blocks: DIALECT if parameters.checks_antennas(blocks) else _FIRST_ONLY,
    )


DIALECT = _with_antennas(tags.MOST_ANTENNAS)
_FIRST_ONLY = _with_antennas(1)

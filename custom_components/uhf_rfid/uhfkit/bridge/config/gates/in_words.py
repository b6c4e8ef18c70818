"""What a gate will do, for `--check`."""

from collections.abc import Iterator

from .parts import GateConfig, RelayConfig, TopicConfig, TriggerConfig


def gate_in_words(name: str, gate: GateConfig) -> Iterator[str]:
    """Yield a heading, and indented sentences."""
    yield f"Gate {name}:"
    for sentence in _sentences(gate):
        yield f"  {sentence}."


def _sentences(gate: GateConfig) -> Iterator[str]:
    opener, options = gate.opener, gate.options
    if isinstance(opener, RelayConfig):
        press = f"pulses relay {opener.relay} of {opener.reader} for {options.pulse:g} s"
    else:
        press = f"sends {opener.payload!r} to {opener.topic}, unless the broker is away"
    yield f"A tag that is granted at {' or '.join(gate.readers)} {press}"
    if not options.is_toggle:
        yield "A press only opens, so one that may have been lost is repeated"
    elif gate.sensor:
        yield "One button opens, stops and closes, so a tag presses only while the gate is closed"
    else:
        yield "One button opens, stops and closes, and a tag presses even if the gate is open"
    yield f"The gate takes {options.travel:g} s to open"
    if options.hold_off_seconds:
        yield f"No tag presses within {options.hold_off_seconds:g} s of another press"
    if sensor := gate.sensor:
        yield f"It is closed while {_source(sensor)}"
    if isinstance(sensor, TopicConfig):
        yield f"It is open at {sensor.meaning.no_in_words}, and else not known"
        if sensor.availability:
            yield f"That counts only while {sensor.availability} says online"
        else:
            yield "A sensor that has died is still believed, unless you give its availability topic"
    if request := gate.request:
        if isinstance(request, TopicConfig) and request.momentary:
            yield f"A tag in range is decided afresh each time {_source(request)}"
        else:
            yield f"A tag in range is decided afresh when {_source(request)} after a change"


def _source(configured: TriggerConfig | TopicConfig) -> str:
    if isinstance(configured, TriggerConfig):
        state = "off" if configured.polarity is False else "on"
        return f"the trigger input of {configured.reader} is {state}"
    field = f"{configured.key} in " if configured.key else ""
    return f"{field}{configured.topic} says {configured.meaning.yes_in_words}"

"""One scenario line by line, for finding out why it broke a rule."""

from .record import Record
from .rules import RULES
from .timeline import Timeline


def tell(record: Record) -> list[str]:
    """Return what happened, in order."""
    lines = [(each.time, f"sent {each.data.hex(' ')}") for each in record.sent]
    lines += [(time, "delivered") for time in record.deliveries]
    lines += [(e.time, f"{e.type} {e.id} {e.reason or ''}") for e in record.events]
    lines += [(m.time, f"published {m.type} {m.id}") for m in record.published]
    lines += [(e.time, f"relay {e.number} {'on' if e.on else 'off'}") for e in record.edges]
    lines += [(time, f"reader is {dialect}") for time, dialect in record.readers]
    lines += record.errors
    for start, end, name in record.faults:
        lines += [(start, f"fault begins: {name}"), (end, f"fault ends: {name}")]
    for start, end in record.offline:
        lines += [(start, "offline"), (end, "online")]
    for tag_id, stays in record.stays.items():
        for start, end in stays:
            lines += [(start, f"comes {tag_id}"), (end, f"goes {tag_id}")]
        for time, intact, _ in record.reads[tag_id]:
            lines.append((time, f"{'read' if intact else 'doubtful read'} {tag_id}"))
    timeline = Timeline(record)
    for check in RULES.values():
        for each in check(timeline):
            lines.append(
                (each.time, f"{'LIMIT' if each.limit else 'BREACH'} {each.what} {each.tag_id}")
            )
    lines.sort(key=lambda line: line[0])
    return [str(record.setup), *(f"{time:8.3f} {text}" for time, text in lines)]

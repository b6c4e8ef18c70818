"""Playing doors until there were enough visits, and telling the story of one."""

from collections.abc import Sequence
from itertools import chain

from ..run import Result
from .record import DoorRecord
from .rules import RULES, long_waits
from .scenario import ALL_MISHAPS, play
from .timeline import DoorTimeline


def judge(result: Result, number: int, record: DoorRecord) -> None:
    """Add one scenario to a result."""
    line, installation, first = DoorTimeline(record), record.installation, record.sides[0]
    waits = list(long_waits(line))
    faults = [each.name for each in chain(record.faults, *(side.faults for side in record.sides))]
    kind = f"`{installation.input}`"
    result.counts.update(
        {
            "scenarios": 1,
            "simulated seconds": round(first.end),
            "visits": len(record.visits),
            "cars that drove in and parked": sum(len(each.parked) for each in record.visits),
            "moves by a remote": sum(each.by == "remote" for each in record.moves),
            "faults": len(faults),
            f"visits at {kind}": len(record.visits),
            f"moves by a tag at {kind}": sum(1 for _ in line.moves_by_tags()),
            f"waits of permitted cars at {kind}": len(waits),
            f"waits at {kind} that the driver gave up": sum(not each.got_in for each, _ in waits),
            f"waits at {kind} of 30 s on a working link": sum(bool(span) for _, span in waits),
        }
    )
    result.readers[f"{first.setup.dialect} {first.setup.mode}"] += len(record.visits)
    result.faults.update(faults)
    for rule, check in RULES.items():
        for finding in check(line):
            if finding.limit:
                result.limits[f"{rule}: {finding.what}"].append((number, finding))
            else:
                result.breaches[rule].append((number, finding))


def run(visits: int, seed: int, mishaps: Sequence[str] = ALL_MISHAPS) -> Result:
    """Play and judge at least so many visits."""
    result = Result()
    while result.counts["visits"] < visits:
        number = result.counts["scenarios"]
        judge(result, number, play(seed, number, mishaps))
    return result


def tell(record: DoorRecord) -> list[str]:
    """Return what happened, in order."""
    lines = [(each.time, f"door {each.state} by {each.by}") for each in record.moves]
    lines += [(each.time, str(each)) for each in record.commands]
    lines += [(time, f"sensor says closed: {closed}") for time, closed in record.sensed]
    lines += [(time, "request") for time in record.requests]
    spans = [(*each[:2], f"fault {each.name}") for each in record.faults]
    for visit in record.visits:
        spans.append((visit.start, visit.end, f"visit of {visit.tags[0]}, {visit.may_enter}"))
        spans += [(*each, f"parking of {visit.tags[0]}") for each in visit.parked]
    spans += [(*each[:2], f"wait of {each.visit.tags[0]} at {each.side}") for each in record.waits]
    for number, side in enumerate(record.sides):
        lines += [(e.time, f"{number}: {e.type} {e.id} {e.reason or ''}") for e in side.events]
        spans += [(*each[:2], f"{number}: fault {each.name}") for each in side.faults]
        spans += [(*each, f"{number}: offline") for each in side.offline]
    for start, end, text in spans:
        lines += [(start, f"{text} begins"), (end, f"{text} ends")]
    line = DoorTimeline(record)
    for each in (finding for check in RULES.values() for finding in check(line)):
        lines.append((each.time, f"{'LIMIT' if each.limit else 'BREACH'} {each.what}"))
    lines.sort(key=lambda each: each[0])
    heading = [str(record.installation), *(str(side.setup) for side in record.sides)]
    return [*heading, *(f"{time:8.3f} {text}" for time, text in lines)]

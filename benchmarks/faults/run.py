"""Playing scenarios until there were enough visits, and adding up what the rules find."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from .mishaps import ALL_MISHAPS
from .record import Record
from .rules import RULES, Finding, due_visits
from .scenario import play
from .timeline import Timeline


@dataclass
class Result:
    """The figures of a run."""

    counts: Counter[str] = field(default_factory=Counter)
    readers: Counter[str] = field(default_factory=Counter)
    """Visits by the dialect and mode with which their scenario began."""
    faults: Counter[str] = field(default_factory=Counter)
    breaches: defaultdict[str, list[tuple[int, Finding]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """By rule, each with the number of its scenario."""
    limits: defaultdict[str, list[tuple[int, Finding]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """By what happened."""

    def add(self, number: int, record: Record) -> None:
        """Judge one scenario."""
        line = Timeline(record)
        visits = sum(map(len, record.stays.values()))
        self.counts.update(
            {
                "scenarios": 1,
                "simulated seconds": round(record.end),
                "visits": visits,
                "visits that had to arrive": sum(1 for _ in due_visits(line)),
                "arrivals of enrolled tags": len(line.of_type("arrived")),
                "grants": len(line.of_type("granted")),
                "pulses": sum(1 for _ in line.pulses(1)),
                "MQTT messages": len(record.published),
                "faults": len(record.faults),
            }
        )
        self.readers[f"{record.setup.dialect} {record.setup.mode}"] += visits
        self.faults.update(fault.name for fault in record.faults)
        for rule, check in RULES.items():
            for finding in sorted(set(check(line))):
                if finding.limit:
                    self.limits[finding.what].append((number, finding))
                else:
                    self.breaches[rule].append((number, finding))


def run(visits: int, seed: int, mishaps: Sequence[str] = ALL_MISHAPS) -> Result:
    """Play and judge at least so many visits."""
    result = Result()
    while result.counts["visits"] < visits:
        number = result.counts["scenarios"]
        result.add(number, play(seed, number, mishaps))
    return result

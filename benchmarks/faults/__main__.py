"""Run the faults: python -m benchmarks.faults --visits 100000 --seed 1."""

import argparse
import logging
import sys
import time
from collections.abc import Mapping

from uhfkit.simulator import MODELS

from .doors import rules as door_rules, run as door_run, scenario as door_scenario
from .rules import RULES
from .run import run
from .scenario import READERS, play
from .story import tell

_SHOWN_BREACHES = 20


def _print_table(title: str, rows: Mapping[str, int]) -> None:
    print(f"\n{title}")
    for name, count in rows.items():
        print(f"{count:>12,}  {name}")


def main() -> int:
    """Print the figures, and return 1 if a rule was broken."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.faults", description=__doc__)
    parser.add_argument("--visits", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scenario", type=int, help="tell the story of this one instead")
    parser.add_argument("--doors", action="store_true", help="judge a gate by what its door did")
    parser.add_argument(
        "--dialect", action="append", choices=MODELS, help="begin only with such readers"
    )
    arguments = parser.parse_args()
    seed, number, doors = arguments.seed, arguments.scenario, arguments.doors
    if arguments.dialect:
        READERS[:] = [each for each in READERS if each[0] in arguments.dialect]
    logging.disable(logging.WARNING)
    if number is not None:
        story = (
            door_run.tell(door_scenario.play(seed, number)) if doors else tell(play(seed, number))
        )
        print("\n".join(story))
        return 0
    result = (door_run.run if doors else run)(arguments.visits, seed)
    _print_table(f"Run, in {time.process_time():.0f} s of one core", result.counts)
    _print_table("Visits by reader", result.readers)
    _print_table("Faults", dict(sorted(result.faults.items())))
    _print_table(
        "Known limits that were met", {k: len(v) for k, v in sorted(result.limits.items())}
    )
    rules = door_rules.RULES if doors else RULES
    _print_table("Breaches", {rule: len(result.breaches[rule]) for rule in rules})
    for breaches in result.breaches.values():
        for number, each in breaches[:_SHOWN_BREACHES]:
            print(f"--scenario {number} at {each.time:.3f} s: {each.what} {each.tag_id}")
    return int(any(result.breaches.values()))


if __name__ == "__main__":
    sys.exit(main())

"""Run the faults: python -m benchmarks.faults --visits 100000 --seed 1."""

import argparse
import logging
import sys
import time
from collections.abc import Mapping

from .rules import RULES
from .run import run
from .scenario import play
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
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    if arguments.scenario is not None:
        print("\n".join(tell(play(arguments.seed, arguments.scenario))))
        return 0
    result = run(arguments.visits, arguments.seed)
    _print_table(f"Run, in {time.process_time():.0f} s of one core", result.counts)
    _print_table("Visits by reader", result.readers)
    _print_table("Faults", dict(sorted(result.faults.items())))
    _print_table("Known limits that were met", {k: len(v) for k, v in result.limits.items()})
    _print_table("Breaches", {rule: len(result.breaches[rule]) for rule in RULES})
    for breaches in result.breaches.values():
        for number, each in breaches[:_SHOWN_BREACHES]:
            print(f"--scenario {number} at {each.time:.3f} s: {each.what} {each.tag_id}")
    return int(any(result.breaches.values()))


if __name__ == "__main__":
    sys.exit(main())

"""A seeded run of cars and faults on a virtual clock, judged by the rules of a gate.

    scenario → cars, mishaps → simulator ⇄ wire ⇄ station → Mosquitto → subscriber
                     └────────────┴─────────┴───────┴───────────────────────┴──→ record → rules

The rules see only the record, and import nothing of the engine.
"""

"""The same readers and faults in front of a door, judged by what that door did.

    scenario → people, mishaps → sites → host: stations → gate → opener → door → contact ┐
                     │                                     └──────────────────────────────┘
                     └──→ record → rules

The rules see only the record, and import nothing of the engine.
"""

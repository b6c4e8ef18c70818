"""Stations behind an MQTT broker, with no Home Assistant.

    config ─→ service ─→ station ─→ reader_view, tag_view ─→ broker ─→ connection
                 │          ↑                                  │
              storage       └── commands, requests ←───────────┘

The gate comes first, then MQTT, then the disk: neither the broker nor the database is needed to
open it. This module imports nothing, so that `uhfkit tags` loads only what it uses.
"""

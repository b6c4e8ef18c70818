"""Stations behind an MQTT broker, with no Home Assistant.

`service` reads `config/`, builds the `stations` and the `gates`, and joins them to `mqtt/` and
`storage/`. The `clock`, each reader's `suspension` and the `doubts` about tags report to its
`health`.

The gate comes first, then MQTT, then the disk: neither the broker nor the database is needed to
open it. This module imports nothing, so that `uhfkit tags` loads only what it uses.
"""

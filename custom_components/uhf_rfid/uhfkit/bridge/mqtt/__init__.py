"""What the bridge says and hears over MQTT.

`connection` is one connection to the broker, and `reconnecting` makes a new one when it ends.
Outwards, `reader_view`, `tag_view` and `discovery` publish what the stations do. Inwards,
`dispatcher` hands each message to `commands` or `requests`.
"""

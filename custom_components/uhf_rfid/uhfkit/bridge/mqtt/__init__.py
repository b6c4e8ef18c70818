"""What the bridge says and hears over MQTT.

`connection` is one connection to the broker, made with the `paho_client` and kept within the
`broker_limits`. `reconnecting` makes a new one when it ends, and sends what is `retained` again.
Outwards, `reader_view`, `tag_view` and `discovery` publish what the stations do. Commands go to
`incoming/`, and `gate/` has the topics of a gate.
"""

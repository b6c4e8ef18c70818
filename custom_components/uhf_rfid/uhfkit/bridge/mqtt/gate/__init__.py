"""A gate's side of MQTT.

It presses a `message_opener`, and hears its sensor and its request through `topic_inputs`. The
`view` publishes what it does.
"""

"""What the bridge is told over MQTT.

`dispatcher` hands each message to a reader's `commands`, the `gate_commands` or the bridge's
`requests`, and sends the answer. Those that change tags are in `tag_requests`, with `learning` to
find the tag.
"""

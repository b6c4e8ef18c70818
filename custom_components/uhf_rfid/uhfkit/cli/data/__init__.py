"""The commands for what a bridge has stored. They work beside a running bridge.

`place` finds its data. `tags` lists and changes its tags, whose rules `tag_rules` reads.
`log` shows its access log.
"""

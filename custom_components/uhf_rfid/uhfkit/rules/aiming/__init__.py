"""Aiming a reader, with no I/O and no clock. `station/aiming/` runs this against a live one.

`meter` tells how well each tag is read. `guide` finds the power that tells two places apart, among
the `levels` that the reader and its region allow.
"""

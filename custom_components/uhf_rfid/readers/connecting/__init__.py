"""The steps that ask where a reader is, for a new one and for Reconfigure.

`place_flow` has a serial port and a host on the network. `call_flow` adds a reader that dials in.
"""

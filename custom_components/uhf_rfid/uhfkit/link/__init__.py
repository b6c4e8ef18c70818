"""Getting bytes to and from a reader, and finding out which reader it is.

`devices` reads what a person typed as a port or an address, and `port` opens it. `bus` shares one
port among several readers, `detection` asks who is there, and `traffic` keeps the last frames.
"""

"""Getting bytes to and from a reader, and finding out which reader it is.

`devices` reads what a person typed as a port or an address, `port` opens it, and `failures` says
why that failed. `calls` waits for a reader that dials in. `bus` shares one port among several
readers. `detection` asks who is there, with the requests that `probing` plans, and `evidence`
weighs what comes back. `usual_ports` finds a host's TCP port. `traffic` keeps the last frames.
"""

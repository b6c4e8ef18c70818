"""The engine's baseline: the least that asyncio can do with a port. Argument: DEVICE."""

import asyncio
import os
import sys

port = os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY)
loop = asyncio.new_event_loop()
loop.add_reader(port, lambda: os.write(port, os.read(port, 1024)))
loop.run_forever()

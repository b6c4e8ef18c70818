"""Sends new strangers down a line, out of step with the timing. Arguments: DESCRIPTOR RATE."""

import os
import sys
import time

from ..tags import tag_frame

_FIRST = 10**9
_LONGEST_RUN = 120

line, rate = map(int, sys.argv[1:])
began = time.monotonic()
for number in range(rate * _LONGEST_RUN):
    time.sleep(max(0, began + number / rate - time.monotonic()))
    os.write(line, tag_frame(_FIRST + number))

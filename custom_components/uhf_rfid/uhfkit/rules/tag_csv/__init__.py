"""Tags as CSV, the same file for every face. No I/O.

Import takes any spelling that has one meaning, and refuses the whole file for anything that has two
or none: a rule that was dropped or misread would let a tag in when it should not.
"""

from .encoding import MAX_BYTES
from .problems import BadRowsError, Problem
from .reading import MAX_ROWS, read_tags
from .writing import write_tags

__all__ = ["MAX_BYTES", "MAX_ROWS", "BadRowsError", "Problem", "read_tags", "write_tags"]

"""The commands of the view Tags.

`listing` has the table, `editing` the changes that are made in it, and `files` the CSV files.
`answers` is how all of them describe a tag.
"""

from . import editing, files, listing

COMMANDS = [*listing.COMMANDS, *editing.COMMANDS, *files.COMMANDS]

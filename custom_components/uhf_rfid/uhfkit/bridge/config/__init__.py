"""The bridge's configuration.

`yaml_file` reads the file, and `schema` checks it with the `validators`. It yields the broker's
`credentials`, the `gates/` and the names of the `topics`. `files` keeps a huge file unread.
"""

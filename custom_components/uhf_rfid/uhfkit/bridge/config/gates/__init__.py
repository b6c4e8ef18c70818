"""The `gates` section.

`schema` reads each gate into its `parts`, and `conflicts` checks it against the rest of the file.
`meaning` is what a sensor's payload says, and `in_words` tells what a gate will do.
"""

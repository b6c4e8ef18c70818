"""The dialog that leads from a reader that was just found to a gate that a tag opens.

`remaining` tells what a reader still lacks. It goes by how things are and not by what was clicked,
so set-up can be left at any point and taken up again. `base_flow` shows the next of those steps:

    reader_flow  mends the reader's settings, and sets one of its `regions`
    gate_flow    offers the `likely_parts` of a gate, leads through its own screens, and tests it
    tag_flow     runs a `tag_search`, and enrols what that finds

`set_up_flow` joins them, and `cog_flow` is the way in from a reader's options.
"""

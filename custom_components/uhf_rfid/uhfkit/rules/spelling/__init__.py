"""Rules and IDs as people type them.

`schedules`, `dates` and `tag_ids` each turn text into a value, with the words in `languages`. Where
the text may have been meant another way, they also give a `Doubt`. `doubts` decides whether that
is a refusal or a warning.
"""

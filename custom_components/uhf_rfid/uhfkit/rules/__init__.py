"""What decides who may enter. Nothing here does I/O or reads a clock: the time is handed in.

`tags` and `schedule` are what an owner enrols, and `tag_csv` is the same as a file. `visits` turns
many reads into one arrival, `access` says whether that tag may enter, and `events` tell the result.
The `stranger_` modules deal with tags that are not enrolled.
"""

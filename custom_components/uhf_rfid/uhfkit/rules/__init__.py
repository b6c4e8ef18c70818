"""What decides who may enter. Nothing here does I/O or reads a clock: the time is handed in.

`tags`, `schedule` and `window` are what an owner enrols. `spelling` reads them as people type them,
`enrolment` says what was understood, and `tag_csv` is the same as a file.

`visits` turns many reads into one arrival, `access` says whether that tag may enter, and `events`
tell the result. The `stranger_` modules deal with tags that are not enrolled. `aiming` has the
meter, and the guide that finds a reader's power.
"""

"""What the bridge keeps in its `data_dir`.

`database` is the SQLite file, which only its own thread touches. It holds the `event_log`,
the `tag_table` behind the `enrolled_tags`, and the small facts in `remembered`. `logged_ids`
looks up what was really read. `data_dir` has the few things that must outlast a damaged database.
`config_mark` leads from the folder back to the bridge's file.
"""

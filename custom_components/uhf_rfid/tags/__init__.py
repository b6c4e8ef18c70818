"""The enrolled tags in Home Assistant.

`enrolled_tags` keeps them, and `household` shares them among the readers. People change them
through `tag_flow`, `actions` and `csv_files`, and see them through `entity` and on the
`settings_page`.

`doubts`, `schedule_entities` and `clock` raise the repairs about rules, and `repair_flow` has
their dialogs.
"""

"""The access log, for both faces.

`database` is an SQLite file, which only its `database_thread` touches. `access_log` writes rows to
it behind the gate's back, and keeps them within bounds. The bridge gives it a row for each event,
and `visit_log` a row for each visit.

`visits` has the form of such a row and of a filter. `visit_tables` writes them, `visit_search`
finds them, `visit_chart` counts them by day or by hour, and `visit_csv` exports them.
"""

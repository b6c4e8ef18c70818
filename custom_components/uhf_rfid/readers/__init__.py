"""A reader in Home Assistant.

`connecting` has the steps that ask where it is.
`coordinator` runs its station, and shows it as a `device` whose entities build on `entity`. People
change it through `options_flow` and `actions`, and learn of its `problems` as repairs, whose
dialogs are in `repair_flow`. `owed_power` keeps what the aiming guide has to give back.
"""

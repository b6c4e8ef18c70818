"""A gate in Home Assistant, which is a config entry of its own.

People describe it in `gate_flow`, with its `forms` and `refusals`, and that stores a `config`.
A `runner` joins the engine's gate to its `openers` and `inputs`. `all_gates` has what outlasts one
runner, and `switch_release` sees that no pulsed switch stays on.

`problems` raises the repairs about gates, and `repair_flow` has the dialog of one.
"""

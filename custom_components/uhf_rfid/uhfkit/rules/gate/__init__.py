"""When a gate's opener may be pressed.

`options` describe the gate, `logic` is its state machine, and `failures` say why it stayed shut.
"""

"""Bytes to messages and back, with no I/O and no clock.

A `Decoder` cuts a byte stream into `Frame`s. Whatever takes a conversation is an `Operation`: a
generator that yields `Request`s and is sent the frame that answers each. A `Dialect` gathers one
reader family's decoder, operations and settings, and `registry` lists the dialects.
"""

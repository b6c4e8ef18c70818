"""What exists only so that programs written against earlier releases keep working.

Nothing else in the engine needs this folder. `modules` answers to the former names of modules.
"""

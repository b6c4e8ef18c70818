"""What exists only so that programs written against earlier releases keep working.

`modules` answers to the former names of modules, and `reader` gives `Reader` its former members.
The engine itself uses none of these.
"""

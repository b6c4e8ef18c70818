"""Lets `python -m uhfkit` run the command line."""

from .cli import main

main()

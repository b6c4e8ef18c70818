"""The `standard` dialect: Aosid and older Yanzeo readers."""

from .model import StandardModel

__all__ = ["StandardModel"]

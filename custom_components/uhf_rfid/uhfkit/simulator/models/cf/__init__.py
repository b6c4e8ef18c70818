"""The `cf` dialect."""

from .model import CfModel

__all__ = ["CfModel"]

"""The `mm` dialect: recent Yanzeo and Aosid readers."""

from .model import MmModel

__all__ = ["MmModel"]

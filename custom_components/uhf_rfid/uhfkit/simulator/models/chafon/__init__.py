"""The `chafon` dialect, in its two layouts."""

from .model import ChafonModel

__all__ = ["ChafonModel"]

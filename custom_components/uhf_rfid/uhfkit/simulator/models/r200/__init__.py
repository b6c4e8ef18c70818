"""A module with a MagicRF M100 chip."""

from .model import R200Model

__all__ = ["R200Model"]

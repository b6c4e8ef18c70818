"""A reader with an Impinj R2000 chip."""

from .model import R2000Model

__all__ = ["R2000Model"]

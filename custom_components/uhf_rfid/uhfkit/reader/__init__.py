"""One connected reader."""

from .reader import PausedReader, Reader

__all__ = ["PausedReader", "Reader"]

"""The dialects whose commands start with A0: `acm`, and its later revision `acm2`."""

from .acm import AcmModel
from .acm2 import Acm2Model

__all__ = ["Acm2Model", "AcmModel"]

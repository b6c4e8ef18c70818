"""One model of a reader's firmware for each dialect."""

from collections.abc import Mapping

from .acm import Acm2Model, AcmModel
from .base import Model
from .cf import CfModel
from .chafon import ChafonModel
from .mm import MmModel
from .phychips import PhychipsModel
from .r200 import R200Model
from .r2000 import R2000Model
from .standard import StandardModel

MODELS: Mapping[str, type[Model]] = {
    "standard": StandardModel,
    "phychips": PhychipsModel,
    "acm": AcmModel,
    "mm": MmModel,
    "acm2": Acm2Model,
    "chafon": ChafonModel,
    "cf": CfModel,
    "r200": R200Model,
    "r2000": R2000Model,
}

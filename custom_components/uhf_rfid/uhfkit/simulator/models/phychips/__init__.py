"""The `phychips` dialect: Aosid readers built on the PR9200 chip."""

from .model import PhychipsModel

__all__ = ["PhychipsModel"]

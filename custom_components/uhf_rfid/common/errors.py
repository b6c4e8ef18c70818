"""The engine's errors as translated Home Assistant errors."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from ..uhfkit import InvalidValueError, UhfError
from .const import DOMAIN


@contextmanager
def translated_errors() -> Iterator[None]:
    """Raise an engine error as the translated error that has its code."""
    try:
        yield
    except UhfError as error:
        kind = (
            ServiceValidationError if isinstance(error, InvalidValueError) else HomeAssistantError
        )
        raise kind(
            translation_domain=DOMAIN,
            translation_key=error.code,
            translation_placeholders={"detail": str(error)},
        ) from error

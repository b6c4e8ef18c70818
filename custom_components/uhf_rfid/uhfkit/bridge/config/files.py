"""Reading the files that the configuration is made of, without filling the memory."""

from pathlib import Path

from ...errors import InvalidValueError

MEGABYTE = 1_000_000


def check_size(path: Path, limit: int) -> None:
    """Raise `InvalidValueError` if a file has more than so many bytes, or `OSError`."""
    if path.stat().st_size > limit:
        raise _too_large(path, limit)


def read_small(path: Path, limit: int) -> bytes:
    """Return the bytes of a file, or raise as `check_size` does."""
    check_size(path, limit)
    with path.open("rb") as file:
        data = file.read(limit + 1)  # A pipe or a device does not tell its size.
    if len(data) > limit:
        raise _too_large(path, limit)
    return data


def _too_large(path: Path, limit: int) -> InvalidValueError:
    return InvalidValueError(f"{path} is over {limit / MEGABYTE:g} MB. Is it the right file?")

"""What is in `data_dir` apart from the database: a lock, and which readers are suspended."""

import fcntl
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import InUseError
from ..config.topics import fingerprint
from .database import StorageError

_LOGGER = logging.getLogger(__name__)


@contextmanager
def locked(data_dir: Path) -> Iterator[None]:
    """Keep a second bridge out, which would clear this one's topics and spend its passes."""
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor = os.open(data_dir, os.O_RDONLY)
    except OSError:
        descriptor = None  # The database reports it, and the gate works without.
    if descriptor is None:
        yield
        return
    try:
        with suppress(OSError):  # Some file systems have no locks.
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InUseError(
                    f"Another bridge is running on {data_dir}. Give each its own data_dir"
                ) from None
        yield
    finally:
        os.close(descriptor)


class SuspensionMark:
    """An empty file. Unlike a row, it fits on a full disk and outlasts a damaged database."""

    def __init__(self, data_dir: Path, reader: str) -> None:
        self._path = data_dir / f"suspended-{fingerprint(reader)}"

    def read(self) -> bool:
        """Return whether the reader is suspended. If that cannot be told, it is."""
        try:
            self._path.lstat()  # `exists` hides errors, and from Python 3.14 all of them.
        except (FileNotFoundError, NotADirectoryError):
            if not any(each.is_symlink() and not each.exists() for each in self._path.parents):
                return False
            _LOGGER.error("Automatic opening is suspended: %s is away", self._path.parent)
        except OSError as error:
            _LOGGER.error("Automatic opening is suspended: %s", error)
        return True

    def write(self, suspended: bool) -> None:
        """Have it on disk, or raise `StorageError`. This blocks."""
        try:
            if suspended:
                self._path.touch()
            else:
                self._path.unlink(missing_ok=True)
            folder = os.open(self._path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        except OSError as error:
            raise StorageError(f"The suspension changes only until a restart: {error}") from error

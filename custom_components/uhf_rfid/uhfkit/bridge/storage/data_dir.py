"""What is in `data_dir` apart from the database: a lock, the suspensions and the time."""

import fcntl
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from ...errors import InUseError
from ...store.database import StorageError
from ..config.topics import fingerprint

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
        """Have it on disk, or raise `OSError`. This blocks."""
        if suspended:
            self._path.touch()
        else:
            self._path.unlink(missing_ok=True)
        _sync(self._path.parent)


class ClockFile:
    """The latest time seen. It is a file, since tags with dates also work without the database."""

    def __init__(self, data_dir: Path) -> None:
        self.path = data_dir / "clock"

    def read(self) -> float | None:
        """Return the timestamp, or None if there is none."""
        try:
            return datetime.fromisoformat(self.path.read_text("ascii").strip()).timestamp()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError) as error:
            _LOGGER.warning("The clock is believed, since %s cannot be read: %s", self.path, error)
            return None

    def write(self, timestamp: float) -> None:
        """Have the old time or the new one on disk, or raise `StorageError`. This blocks."""
        draft = self.path.with_suffix(".new")
        try:
            draft.write_text(f"{datetime.fromtimestamp(timestamp, UTC).isoformat()}\n", "ascii")
            _sync(draft)
            draft.replace(self.path)
            _sync(self.path.parent)
        except OSError as error:
            raise StorageError(f"Cannot save the time in {self.path}: {error.strerror}") from error


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

"""The error codes of `phychips` readers, each as a class of its own."""

from ...errors import NoTagError, RefusedError
from ..messages import Frame

FAILURE = 0xFF
NO_TAG = b"\x15"


class TagAccessError(RefusedError):
    """A command failed at the tag, which may be absent, locked or have another password."""


class ReadFailedError(TagAccessError):
    """Error 09."""


class WriteFailedError(TagAccessError):
    """Error 10."""


class KillFailedError(TagAccessError):
    """Error 12."""


class LockFailedError(TagAccessError):
    """Error 13."""


class AutoReadRunningError(RefusedError):
    """Error 0B."""


class AutoReadNotRunningError(RefusedError):
    """Error 0D."""


class InvalidParameterError(RefusedError):
    """Error 0E."""


class NoTagReadError(NoTagError):
    """Error 15."""


class UnknownCommandError(RefusedError):
    """Error 18."""


class ChecksumError(RefusedError):
    """Error FF."""


_ERRORS: dict[bytes, tuple[type[RefusedError], str]] = {
    b"\x09": (ReadFailedError, "the memory could not be read"),
    b"\x0b": (AutoReadRunningError, "an automatic read is running"),
    b"\x0d": (AutoReadNotRunningError, "no automatic read is running"),
    b"\x0e": (InvalidParameterError, "invalid parameter"),
    b"\x10": (WriteFailedError, "the memory could not be written"),
    b"\x12": (KillFailedError, "the tag was not killed"),
    b"\x13": (LockFailedError, "the tag was not locked"),
    NO_TAG: (NoTagReadError, "no tag answered"),
    b"\x18": (UnknownCommandError, "unsupported command"),
    b"\xff": (ChecksumError, "checksum error"),
}


def refusal(reply: Frame, what: str) -> RefusedError:
    """Return the error that a failed reply stands for."""
    error, cause = _ERRORS.get(reply.data, (RefusedError, f"error {reply.data.hex().upper()}"))
    return error(f"The reader refused to {what}" + (f": {cause}" if reply.data else ""))

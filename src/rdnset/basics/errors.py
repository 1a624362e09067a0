"""Failures that a user can act on. Each message names the place, the cause and the next step."""

import errno
from collections.abc import Iterable
from enum import IntEnum
from typing import Any


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    WRONG_CALL = 2
    PARTIAL = 3
    CHECK_FAILED = 4


def worst(statuses: Iterable[int]) -> Exit:
    """Work that failed is not partly done, whatever else happened in it."""
    from_bad_to_good = (Exit.WRONG_CALL, Exit.FAILED, Exit.CHECK_FAILED, Exit.PARTIAL, Exit.DONE)
    return min(map(Exit, statuses), key=from_bad_to_good.index, default=Exit.DONE)


class RdnsetError(Exception):
    """The work failed, and nothing was lost."""

    status = Exit.FAILED


class UsageError(RdnsetError):
    """An option or a setting is wrong."""

    status = Exit.WRONG_CALL


class _ErrorWithResult(RdnsetError):
    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class FetchFailedError(_ErrorWithResult):
    """A provider failed, and the rest was kept."""

    status = Exit.PARTIAL


class ChecksFailedError(_ErrorWithResult):
    """A release failed its checks. It is there to be looked at, but is not the latest."""

    status = Exit.CHECK_FAILED


class ReadError(RdnsetError):
    """Bytes that no parser can take as they are. The caller adds the name of the file or provider."""


class GarbledError(ReadError):
    """Half a body, or a web page in place of data. Asking again may help, and a better parser will not."""


EXPECTED = (RdnsetError, OSError, MemoryError)  # any other is a fault of the program


def explained(error: BaseException) -> RdnsetError:
    """The error as a user should read it."""
    if isinstance(error, RdnsetError):
        return error
    if isinstance(error, MemoryError):
        return RdnsetError("Out of memory. Nothing is lost. Give it fewer days or smaller files.")
    if isinstance(error, OSError):
        is_full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
        step = "Free some space" if is_full else "Check the path and its permissions"
        place = error.filename or "Writing failed"
        return RdnsetError(f"{place}: {error.strerror or error}. Nothing is lost. {step}, then run it again.")
    return RdnsetError(str(error) or type(error).__name__)

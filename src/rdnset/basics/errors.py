"""Failures that a user can act on. Each message names the place, the cause and the next step."""

from enum import IntEnum
from typing import Any


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    WRONG_CALL = 2
    PARTIAL = 3
    CHECK_FAILED = 4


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

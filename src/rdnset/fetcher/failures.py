"""The ways in which a request can fail. What a lane does next depends on the kind."""

from rdnset.basics.errors import RdnsetError


class Stopped(Exception):
    """The run is ending, and this request with it."""


class FetchError(RdnsetError):
    """A request failed, and asking again at once would not help."""

    next_step = " Run `rdnset doctor`."
    answered = True  # the server said something, so the network is not to blame
    may_pass = False  # it is no sign that the provider has stopped serving this


class BadRequestError(FetchError):
    """The server refused the request as such. Its range may be too long, or hold a day that the server cannot give."""


class HostError(FetchError):
    """No request to this server can succeed in this run. The message names the next step."""

    next_step = ""


class ExhaustedError(HostError):
    """The allowance is spent, for every server that shares it."""

    may_pass = True


class CertificateError(HostError):
    answered = False
    may_pass = True


class PassingError(FetchError):
    """A failure that may pass."""

    next_step = " Run it again later."
    may_pass = True

    def __init__(self, message: str, wait: float = 0, *, answered: bool = False, timed_out: bool = False) -> None:
        super().__init__(message)
        self.wait, self.answered, self.timed_out = wait, answered, timed_out


class ServerError(PassingError):
    """A status of 500 or more. If it lasts, either the server is down or it cannot give this range."""

"""Downloads that end in bounded time, whatever the server does.

httpx bounds only each single read, so a server that sends a byte a second would hold it for ever. Each download
therefore runs in a thread of its own, which the caller can leave behind.
"""

import socket
import threading
import time
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any
from weakref import WeakSet

import httpx

from rdnset.basics import limits
from rdnset.fetcher.failures import FetchError, Stopped

_CONNECT_SECONDS = 10
_LEAST_BYTES_A_SECOND = 20_000  # a body that comes at least so fast earns the time that it takes
_LOOK_EVERY_SECONDS = 0.1


class Downloads:
    def __init__(self, stop: threading.Event) -> None:
        self._stop = stop
        self._sockets: WeakSet[socket.socket] = WeakSet()
        self._unfinished: set[Future[httpx.Response]] = set()
        self._mutex = threading.Lock()

    def get(
        self, connections: httpx.Client, address: str, headers: dict[str, str], seconds: float
    ) -> tuple[httpx.Response, bytes]:
        began, body, outcome = time.monotonic(), bytearray(), Future[httpx.Response]()
        timeouts = httpx.Timeout(seconds, connect=_CONNECT_SECONDS)
        request = connections.build_request(
            "GET", address, headers=headers, timeout=timeouts, extensions={"trace": self._note_socket}
        )
        self._unfinished.add(outcome)
        threading.Thread(target=self._receive, args=(connections, request, body, outcome), daemon=True).start()
        while not wait([outcome], _LOOK_EVERY_SECONDS).done:
            if self._stop.is_set():
                raise Stopped
            if time.monotonic() - began > seconds + len(body) / _LEAST_BYTES_A_SECOND:
                raise httpx.ReadTimeout("the reply comes too slowly")
        return outcome.result(), bytes(body)

    def _receive(
        self, connections: httpx.Client, request: httpx.Request, body: bytearray, outcome: Future[httpx.Response]
    ) -> None:
        try:
            response = connections.send(request, stream=True)
            try:
                for block in response.iter_bytes():
                    body += block
                    check_size(len(body))
            finally:
                response.close()
            outcome.set_result(response)
        except BaseException as error:  # the caller raises it
            outcome.set_exception(error)
        self._unfinished.discard(outcome)

    def _note_socket(self, event: str, details: dict[str, Any]) -> None:
        if event.endswith(("connect_tcp.complete", "start_tls.complete")):
            with self._mutex:
                self._sockets.add(details["return_value"].get_extra_info("socket"))

    def end(self) -> None:
        """Wake the threads that were left behind, so that none is still reading when its socket is closed."""
        with self._mutex:
            for each in self._sockets:
                with suppress(OSError):
                    socket.socket.shutdown(each, socket.SHUT_RDWR)  # below TLS, which another thread is using
        wait(self._unfinished.copy(), timeout=1)


def check_size(size: int) -> None:
    if size > limits.REPLY_BYTES:
        raise FetchError(f"the reply is over {limits.REPLY_BYTES // limits.MEGABYTE} MB, far more than any real one.")

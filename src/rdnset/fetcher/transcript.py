"""The requests and replies of a run of `doctor`, as a file for a bug report."""

import base64
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rdnset.basics import limits
from rdnset.basics.about import __version__
from rdnset.basics.errors import UsageError
from rdnset.basics.files import write_whole
from rdnset.clock import timegrid
from rdnset.fetcher.http import Answer

TRANSCRIPT_VERSION = 1
_BODY_BYTES = limits.MEGABYTE // 4  # enough to show a format, while the whole stays small enough to attach


class Transcript:
    """Request headers are never recorded, since that is where secrets travel."""

    def __init__(self, path: Path, secrets: Iterable[str | None]) -> None:
        if path.is_dir() or not path.parent.is_dir():
            raise UsageError(f"--save: {path} cannot be written. Give the name of a file in a folder that exists.")
        self._path, self._secrets = path, [secret.encode() for secret in secrets if secret]
        self._exchanges: list[dict[str, Any]] = []

    def record(self, url: str, outcome: Answer | str) -> None:
        exchange: dict[str, Any] = {"url": self._masked(url.encode()).decode()}
        if isinstance(outcome, str):
            exchange["error"] = self._masked(outcome.encode()).decode()
        else:
            body = self._masked(outcome.body)
            exchange |= {"status": outcome.status, "bytes": len(body), "is_cut": len(body) > _BODY_BYTES}
            exchange |= _encoded(body)
        self._exchanges.append(exchange)

    def _masked(self, content: bytes) -> bytes:
        for secret in self._secrets:
            content = content.replace(secret, b"[key]")
        return content

    def save(self, findings: dict[str, Any]) -> None:
        heading = {"doctor_report": TRANSCRIPT_VERSION, "rdnset": __version__, "time": timegrid.now()}
        text = json.dumps(heading | findings | {"exchanges": self._exchanges}, indent=1, default=str)
        write_whole(self._path, text.encode())


def _encoded(body: bytes) -> dict[str, str]:
    try:
        body.decode()
    except UnicodeDecodeError:
        return {"body_base64": base64.b64encode(body[:_BODY_BYTES]).decode()}
    return {"body": body[:_BODY_BYTES].decode(errors="ignore")}  # the cut may fall inside a letter

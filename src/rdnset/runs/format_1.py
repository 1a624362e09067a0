"""Records of format 1, in which refreshes were kept only in refresh.log, and what they had said in told.json."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any


def with_pointers(build: dict[str, Any]) -> dict[str, Any]:
    """The first records did not name the pointers that a build moved."""
    if "pointers" in build:
        return build
    moved = build["passed"] and build["options"]["mends"] and not build["as_of"]
    return build | {"pointers": ["latest"] if moved else []}


def refreshes(log_file: Path, told_file: Path) -> Iterator[dict[str, Any]]:
    """Newest first, in today's form. Half a line is no run."""
    told, lines = {}, []
    with suppress(OSError, ValueError, KeyError, TypeError):
        told = dict(json.loads(told_file.read_bytes())["told"])
    with suppress(OSError):
        lines = log_file.read_bytes().splitlines()
    for line in reversed(lines):
        with suppress(ValueError, KeyError, TypeError):
            run = json.loads(line)
            if run["log_format"] == 1:
                yield run | {"told": told, "problems": _problems(run)}


def _problems(run: dict[str, Any]) -> list[dict[str, Any]]:
    """That format does not say which message stopped a run, so all of them count."""
    messages = [] if run["daily_moved"] else run["messages"]
    return [{"step": "build", "status": run["status"], "message": message} for message in messages]

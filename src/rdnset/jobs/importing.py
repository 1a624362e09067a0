"""`import`: take saved files into the archive."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from rdnset import limits, timegrid
from rdnset.archive import parsing, unpack
from rdnset.archive.index import Entry
from rdnset.archive.raw import digest_of
from rdnset.archive.store import Archive
from rdnset.catalog.series import SERIES
from rdnset.checks.sources import clashes_with_earlier
from rdnset.dataset.merge import days_of
from rdnset.errors import ReadError, UsageError
from rdnset.settings import Settings
from rdnset.sources.tracks import Parsed, to_tracks

SYNTHETIC_PREFIX = "synthetic-"
_WORKERS = 2


@dataclass(frozen=True)
class FileResult:
    file: str
    status: Literal["imported", "unchanged", "withdrawn", "skipped", "failed"]
    format: str = ""
    series: list[str] = field(default_factory=list)
    start: str | None = None
    end: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None


@dataclass(frozen=True)
class ImportResult:
    files: list[FileResult]
    disagreements: list[dict[str, Any]]


def import_files(
    settings: Settings,
    paths: Sequence[Path],
    options: dict[str, str],
    on_file: Callable[[FileResult], None] = lambda _: None,
) -> ImportResult:
    """`options` settle what a file cannot say itself, and are stored with it."""
    archive, results = Archive(settings.data_dir), []
    with archive.writing("import"):
        known_through = archive.entries[-1].id if archive.entries else 0
        imports = _imports_by_content(archive)
        for found, outcome in _read_ahead(archive, unpack.walk(paths, settings.data_dir), options):
            if isinstance(outcome, FileResult):
                results.append(outcome)
            else:
                results.append(_keep(archive, imports, found, *outcome))
            on_file(results[-1])
        if not results:
            raise UsageError(f"There are no files in {', '.join(map(str, paths))}. Name the files or their folder.")
        history = archive.history(without=archive.unusable())
    return ImportResult(results, clashes_with_earlier(history, known_through))


def withdraw_files(settings: Settings, paths: Sequence[Path], on_file: Callable[[FileResult], None]) -> ImportResult:
    """Stop using files that were imported by mistake. They are known by content or, once deleted, by name."""
    archive, results = Archive(settings.data_dir), []
    with archive.writing("import"):
        for found in unpack.walk(paths, settings.data_dir):
            imports = [entry for entry in archive.standing() if entry.kind == "import"]
            parts = (digest_of(found.content),)
            same = [e for e in imports if (e.origin == found.name if found.error else e.parts == parts)]
            archive.withdraw(*same)
            error = None if same else "it is not among the imported files. Name the file as it was imported."
            results.append(FileResult(found.place, "withdrawn" if same else "failed", error=error))
            on_file(results[-1])
    return ImportResult(results, [])


_Outcome = FileResult | tuple[Entry, Parsed]
_Imports = defaultdict[tuple[str, ...], list[Entry]]


def _imports_by_content(archive: Archive) -> _Imports:
    imports: _Imports = defaultdict(list)
    for entry in archive.standing():
        if entry.kind == "import":
            imports[entry.parts].append(entry)
    return imports


def _read_ahead(
    archive: Archive, files: Iterator[unpack.Found], options: dict[str, str]
) -> Iterator[tuple[unpack.Found, _Outcome]]:
    """Parse a few files side by side, but hand them on in order, and never hold many in memory."""
    waiting: deque[tuple[unpack.Found, Future[_Outcome]]] = deque()
    with ThreadPoolExecutor(_WORKERS) as pool:
        for found in files:
            waiting.append((found, pool.submit(_read, archive, found, options)))
            while len(waiting) > 4 * _WORKERS or sum(len(f.content) for f, _ in waiting) > limits.FILE_BYTES // 4:
                oldest, outcome = waiting.popleft()
                yield oldest, outcome.result()
        yield from ((found, outcome.result()) for found, outcome in waiting)


def _read(archive: Archive, found: unpack.Found, options: dict[str, str]) -> _Outcome:
    if found.is_clutter:
        return FileResult(found.place, "skipped", notes=["skipped: it is a system's own file"])
    entry = Entry(
        id=0, time=timegrid.now(), kind="import", origin=found.name, parts=(digest_of(found.content),), options=options
    )
    try:
        if found.error:
            raise ReadError(found.error)
        parsed = archive.parsed.get(entry) or to_tracks(parsing.read(entry, [found.content]))
        if not parsed.tracks:
            why = "".join(f" ({remark})" for remark in [*parsed.warnings, *parsed.notes][:1])
            raise ReadError(
                f"it is {parsed.format or 'a reply'} but holds no usable value{why}. Download a range with data."
            )
    except ReadError as error:
        return FileResult(found.place, "failed", error=str(error))
    except MemoryError:
        return FileResult(found.place, "failed", error="there is too little memory to read it. Split it.")
    return replace(entry, provider=" ".join(sorted({provider for _, provider in parsed.tracks}))), parsed


def _keep(archive: Archive, imports: _Imports, found: unpack.Found, entry: Entry, parsed: Parsed) -> FileResult:
    is_synthetic = found.name.rpartition("/")[2].startswith(SYNTHETIC_PREFIX)
    if is_synthetic and not archive.entries:
        archive.mark_synthetic()
    if is_synthetic != archive.is_synthetic:
        error = "made-up and real data may not share an archive. Give this file a --data-dir of its own."
        return FileResult(found.place, "failed", error=error)

    archive.raw.put(found.content)  # also mends a damaged copy
    twins = imports[entry.parts]
    is_new = not any(archive.observations(twin).same_values(parsed) for twin in twins)
    if is_new:
        archive.parsed.put(entry, parsed)
        # With an option, the user is correcting an earlier reading of this file.
        misread = [twin for twin in twins if twin.origin == entry.origin and entry.options]
        archive.withdraw(*misread)
        twins[:] = [*(twin for twin in twins if twin not in misread), *archive.add(entry)]
    days = [
        timegrid.to_date(day)
        for (name, _), track in parsed.tracks.items()
        for day in days_of(name, track.slot[[0, -1]])
    ]
    return FileResult(
        found.place,
        "imported" if is_new else "unchanged",
        parsed.format,
        [name for name, _ in parsed.tracks],
        str(min(days)),
        str(max(days)),
        parsed.notes,
        [*parsed.warnings, *_impossible(parsed)],
    )


def _impossible(parsed: Parsed) -> Iterator[str]:
    """The checks would stop the release, but here the file can be named."""
    for (name, _), track in parsed.tracks.items():
        (low, high), unit = SERIES[name].valid, SERIES[name].unit
        if len(bad := track.value[(track.value < low) | (track.value > high)]):
            yield f"{len(bad)} values of {name}, such as {bad[0]:g}, are outside {low:g} to {high:g} {unit}"

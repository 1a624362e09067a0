"""`import`: take saved files into the archive."""

import shlex
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from rdnset.archive import parsing, unpack
from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.archive.parse_cache import ParseCache
from rdnset.archive.raw import digest_of
from rdnset.archive.store import Archive
from rdnset.basics import limits
from rdnset.basics.errors import RdnsetError, ReadError, UsageError
from rdnset.basics.wording import some
from rdnset.checks.sources import clashes_with_earlier
from rdnset.clock import timegrid
from rdnset.config.settings import Settings
from rdnset.intake.agreement import Agreement, agreements
from rdnset.intake.contents import Contents, contents_of, values_set_aside
from rdnset.intake.workers import start_workers
from rdnset.sources.common.tracks import Parsed, to_tracks
from rdnset.sources.unknown import UnknownTableError

SYNTHETIC_PREFIX = "synthetic-"
_MANY_FILES = 8
_MOST_WAITING = 24  # files that are read but not yet stored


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
    contents: list[Contents] = field(default_factory=list)
    agreement: list[Agreement] = field(default_factory=list)


@dataclass(frozen=True)
class ImportResult:
    files: list[FileResult]
    disagreements: list[dict[str, Any]]
    dry_run: bool = False  # then each status is the one that the file would get


def import_files(
    settings: Settings,
    paths: Sequence[Path],
    options: dict[str, str],
    on_file: Callable[[FileResult], None] = lambda _: None,
    *,
    dry_run: bool = False,
) -> ImportResult:
    """`options` settle what a file cannot say itself, and are stored with it."""
    archive = Archive(settings.data_dir)
    results: list[FileResult] = []
    own_tables: dict[int, Parsed] = {}
    workers = start_workers(many_files=unpack.are_many(paths, _MANY_FILES))
    with workers, nullcontext() if dry_run else archive.writing("import"), archive.index.in_batches():
        known_through = archive.entries[-1].id if archive.entries else 0
        keeper = _Keeper(archive, dry_run=dry_run)
        workers_cache = ParseCache(archive.parsed.folder)  # it is sent with each file, so it must hold nothing
        for found, outcome in _read_ahead(workers, workers_cache, unpack.walk(paths, settings.data_dir), options):
            if isinstance(outcome, FileResult):
                results.append(outcome)
            else:
                results.append(keeper.keep(found, *outcome))
                if "own" in options and not results[-1].error:
                    own_tables[len(results) - 1] = outcome[1]
            on_file(results[-1])
        if not results:
            raise UsageError(f"There are no files in {', '.join(map(str, paths))}. Name the files or their folder.")
        history = keeper.history()
    for number, parsed in own_tables.items():
        results[number] = replace(results[number], agreement=list(agreements(history, parsed)))
    return ImportResult(files=results, disagreements=clashes_with_earlier(history, known_through), dry_run=dry_run)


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
    return ImportResult(files=results, disagreements=[])


_Outcome = FileResult | tuple[Entry, Parsed]


def _read_ahead(
    workers: Executor, cache: ParseCache, files: Iterator[unpack.Found], options: dict[str, str]
) -> Iterator[tuple[unpack.Found, _Outcome]]:
    """Parse a few files side by side, but hand them on in order, and never hold many in memory."""
    waiting: deque[tuple[unpack.Found, Future[_Outcome]]] = deque()
    try:
        for found in files:
            waiting.append((found, workers.submit(_read, cache, found, options)))
            while len(waiting) > _MOST_WAITING or sum(len(f.content) for f, _ in waiting) > limits.FILE_BYTES // 4:
                oldest, outcome = waiting.popleft()
                yield oldest, outcome.result()
        yield from ((found, outcome.result()) for found, outcome in waiting)
    except BrokenExecutor:
        raise RdnsetError(
            "A process that read the files was ended, perhaps for lack of memory. The files before it were kept. "
            "Run the import again, with fewer files at a time."
        ) from None


def _read(cache: ParseCache, found: unpack.Found, options: dict[str, str]) -> _Outcome:
    if found.is_clutter:
        return FileResult(
            found.place,
            "skipped",
            notes=["it was skipped as a file of the operating system or of a spreadsheet program"],
        )
    entry = Entry(
        id=0, time=timegrid.now(), kind="import", origin=found.name, parts=(digest_of(found.content),), options=options
    )
    try:
        if found.error:
            raise ReadError(found.error)
        parsed = cache.get(entry) or to_tracks(parsing.read(entry, [found.content]))
        if not parsed.tracks:
            raise ReadError(_why_empty(parsed))
    except UnknownTableError as error:
        command = f"rdnset import {shlex.quote(found.path)} {error.options}"
        return FileResult(found.place, "failed", error=f"{error}\n    {command}")
    except ReadError as error:
        return FileResult(found.place, "failed", error=str(error))
    except MemoryError:
        return FileResult(found.place, "failed", error="there is too little memory to read it. Split it.")
    return replace(entry, provider=" ".join(sorted({provider for _, provider in parsed.tracks}))), parsed


def _why_empty(parsed: Parsed) -> str:
    remarks = parsed.warnings or parsed.notes
    if remarks:
        return f"it holds no usable value: {'; '.join(remarks[:3])}."
    return f"it is {parsed.format or 'a reply'} but holds no usable value. Download a range with data."


class _Keeper:
    """Puts files that were read into the archive or, in a dry run, only notes what it would do."""

    def __init__(self, archive: Archive, *, dry_run: bool) -> None:
        self.archive, self.dry_run = archive, dry_run
        self.is_synthetic = archive.is_synthetic if archive.entries or archive.is_synthetic else None
        self.imports: defaultdict[tuple[str, ...], list[Entry]] = defaultdict(list)  # by content
        for entry in archive.standing():
            if entry.kind == "import":
                self.imports[entry.parts].append(entry)
        self.would_add: dict[int, tuple[Entry, Parsed]] = {}
        self.would_withdraw: list[Entry] = []

    def keep(self, found: unpack.Found, entry: Entry, parsed: Parsed) -> FileResult:
        is_synthetic = found.name.rpartition("/")[2].startswith(SYNTHETIC_PREFIX)
        if self.is_synthetic is None:
            self.is_synthetic = is_synthetic
            if is_synthetic and not self.dry_run:
                self.archive.mark_synthetic()
        if is_synthetic != self.is_synthetic:
            error = "made-up and real data may not share an archive. Give this file a --data-dir of its own."
            return FileResult(found.place, "failed", error=error)

        if not self.dry_run:
            self.archive.raw.put(found.content, quickly=True, gzipped=found.gzipped)  # also mends a damaged copy
        twins = self.imports[entry.parts]
        # With an option, the user is correcting an earlier reading of this file.
        misread = [twin for twin in twins if twin.origin == entry.origin and entry.options]
        is_new = not any(self._observations(twin).same_values(parsed) for twin in twins)
        notes = list(parsed.notes)
        if is_new:
            notes += [_replacement_note(self._observations(twin), parsed) for twin in misread]
            twins[:] = [*(twin for twin in twins if twin not in misread), self._add(entry, parsed, misread)]
        contents = contents_of(parsed)
        return FileResult(
            file=found.place,
            status="imported" if is_new else "unchanged",
            format=parsed.format,
            series=[series.series for series in contents],
            start=min(series.start for series in contents),
            end=max(series.end for series in contents),
            notes=notes,
            warnings=[*parsed.warnings, *values_set_aside(parsed)],
            contents=contents,
        )

    def _observations(self, entry: Entry) -> Parsed:
        if entry.id in self.would_add:
            return self.would_add[entry.id][1]
        try:
            return self.archive.observations(entry)
        except RdnsetError:  # an earlier rdnset read it wrongly, and it is being imported again with other options
            return Parsed()

    def _add(self, entry: Entry, parsed: Parsed, misread: list[Entry]) -> Entry:
        if not self.dry_run:
            self.archive.parsed.put(entry, parsed)
            self.archive.parsed.hold(entry, parsed)
            self.archive.withdraw(*misread)
            return self.archive.add(entry)[0]
        last_id = self.archive.entries[-1].id if self.archive.entries else 0
        numbered = replace(entry, id=last_id + len(self.would_add) + 1)
        self.would_add[numbered.id] = numbered, parsed
        self.would_withdraw += misread
        return numbered

    def history(self) -> History:
        """The archive's values, as they are or would be after the import."""
        history = self.archive.history(without=[*self.archive.unusable(), *self.would_withdraw])
        return history.extended(self.would_add.values()) if self.would_add else history


def _replacement_note(earlier: Parsed, later: Parsed) -> str:
    note = "it was imported before with other options, and this reading replaces that one"
    lost = sorted({key[0] for key in earlier.tracks} - {key[0] for key in later.tracks})
    return f"{note}, so it no longer gives {some(lost, 10)}" if lost else note

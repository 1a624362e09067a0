"""`import`: take saved files into the archive."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from rdnset.archive import unpack
from rdnset.archive.raw import digest_of
from rdnset.archive.store import Archive
from rdnset.basics import limits
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.basics.wording import period
from rdnset.catalog import own
from rdnset.checks.screened import judged
from rdnset.checks.sources import clashes_with_earlier
from rdnset.config.settings import Settings, data_folder
from rdnset.intake.agreement import agreements
from rdnset.intake.keeper import Keeper
from rdnset.intake.parsed_file import ParsedFile, parse_file
from rdnset.intake.results import FileResult
from rdnset.intake.settling import sorted_spans, unused_series
from rdnset.intake.workers import start_workers
from rdnset.sources.common.reading import Hints

_MANY_FILES = 8
_MOST_WAITING = 24  # files that are read but not yet stored
_Outcome = ParsedFile | FileResult


@dataclass(frozen=True)
class ImportResult:
    files: list[FileResult]
    disagreements: list[dict[str, Any]]
    dry_run: bool = False  # then each status is the one that the file would get


def import_files(
    settings: Settings,
    paths: Sequence[Path],
    hints: Hints | None = None,
    on_file: Callable[[FileResult], None] = lambda _: None,
    *,
    dry_run: bool = False,
) -> ImportResult:
    """`hints` settle what a file cannot say itself, and are stored with it."""
    files, are_many = unpack.walk(paths, settings.data_dir), unpack.are_many(paths, _MANY_FILES)
    result = import_found(settings, files, hints or Hints(), on_file, dry_run=dry_run, are_many=are_many)
    if not result.files:
        raise UsageError(f"There are no files in {', '.join(map(str, paths))}. Name the files or their folder.")
    return result


def import_found(
    settings: Settings,
    files: Iterator[unpack.Found],
    hints: Hints,
    on_file: Callable[[FileResult], None] = lambda _: None,
    *,
    dry_run: bool = False,
    are_many: bool = False,
    deadline: float | None = None,
) -> ImportResult:
    """With a `deadline`, a fetch that holds the archive's lock is asked to give way."""
    archive = Archive(settings.data_dir)
    if hints.own and settings.own_series:
        hints = replace(hints, own_series=own.to_option(settings.own_series))
    elsewhere = [] if settings.data_dir == data_folder(None) else ["--data-dir", str(settings.data_dir)]
    command = ["rdnset", "import", *elsewhere]
    results: list[FileResult] = []
    to_judge: dict[int, tuple[ParsedFile, str]] = {}
    workers = start_workers(many_files=are_many)
    lock = nullcontext() if dry_run else archive.writing("import", deadline=deadline)
    with workers, lock, archive.index.in_batches():
        known_through = archive.entries[-1].id if archive.entries else 0
        keeper = Keeper(archive, dry_run=dry_run)
        for found, outcome in _read_ahead(workers, files, partial(parse_file, hints=hints, command=command)):
            result, entry = (outcome, None) if isinstance(outcome, FileResult) else keeper.keep(found, outcome)
            if entry and isinstance(outcome, ParsedFile) and (hints.own or outcome.doubts):
                to_judge[len(results)] = replace(outcome, entry=entry), found.path
            results.append(result)
            on_file(result)
        history = keeper.history()

    withheld = judged(history, settings.set_aside, settings.accepted).withheld if hints.own and to_judge else []
    for number, (file, path) in to_judge.items():
        compared = list(agreements(history, file.parsed))
        fits = {agreement.series: fit for agreement, fit in compared if fit}
        many, few = sorted_spans(file, withheld)
        results[number] = replace(
            results[number],
            agreement=[agreement for agreement, _ in compared],
            doubts=unused_series(file, fits, many, settings.accepted, hints, [*command, path]),
            withheld=[f"{span.series} of {period(span.start, span.end)}: {span.reason}" for span in few],
        )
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


def _read_ahead(
    workers: Executor, files: Iterator[unpack.Found], parse: Callable[[unpack.Found], _Outcome]
) -> Iterator[tuple[unpack.Found, _Outcome]]:
    """Parse a few files side by side, but hand them on in order, and never hold many in memory."""
    waiting: deque[tuple[unpack.Found, Future[_Outcome]]] = deque()
    try:
        for found in files:
            waiting.append((found, workers.submit(parse, replace(found, gzipped=b""))))
            while len(waiting) > _MOST_WAITING or sum(len(f.content) for f, _ in waiting) > limits.FILE_BYTES // 4:
                oldest, outcome = waiting.popleft()
                yield oldest, outcome.result()
        yield from ((found, outcome.result()) for found, outcome in waiting)
    except BrokenExecutor:
        raise RdnsetError(
            "A process that read the files was ended, perhaps for lack of memory. The files before it were kept. "
            "Run the import again, with fewer files at a time."
        ) from None

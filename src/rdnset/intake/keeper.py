"""Putting files that were read into the archive."""

from collections import defaultdict
from dataclasses import replace

from rdnset.archive import arrival, unpack
from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.basics.errors import RdnsetError
from rdnset.basics.wording import some
from rdnset.intake.contents import contents_of, values_set_aside
from rdnset.intake.parsed_file import ParsedFile
from rdnset.intake.results import FileResult
from rdnset.sources.common.tracks import Parsed

SYNTHETIC_PREFIX = "synthetic-"


class Keeper:
    """In a dry run, it only notes what it would do."""

    def __init__(self, archive: Archive, *, dry_run: bool) -> None:
        self.archive, self.dry_run = archive, dry_run
        self.is_synthetic = archive.is_synthetic if archive.entries or archive.is_synthetic else None
        self.imports: defaultdict[tuple[str, ...], list[Entry]] = defaultdict(list)  # by content
        for entry in archive.standing():
            if entry.kind == "import":
                self.imports[entry.parts].append(entry)
        self.would_add: dict[int, tuple[Entry, Parsed]] = {}
        self.would_withdraw: list[Entry] = []

    def keep(self, found: unpack.Found, file: ParsedFile) -> tuple[FileResult, Entry | None]:
        """Also gives the entry that now holds the file's values."""
        entry, parsed = file.entry, file.parsed
        is_synthetic = found.name.rpartition("/")[2].startswith(SYNTHETIC_PREFIX)
        if self.is_synthetic is None:
            self.is_synthetic = is_synthetic
            if is_synthetic and not self.dry_run:
                self.archive.mark_synthetic()
        if is_synthetic != self.is_synthetic:
            error = "made-up and real data may not share an archive. Give this file a --data-dir of its own."
            return FileResult(found.place, "failed", error=error), None

        if not self.dry_run:
            self.archive.raw.put(found.content, quickly=True, gzipped=found.gzipped)  # also mends a damaged copy
        twins = self.imports[entry.parts]
        # With an option, the user is correcting an earlier reading of this file.
        misread = [twin for twin in twins if twin.origin == entry.origin and entry.options]
        as_archived = arrival.marked(parsed, entry.time)
        same = next((twin for twin in twins if self._observations(twin).same_values(as_archived)), None)
        notes = list(parsed.notes)
        if same is None:
            notes += [_replacement_note(self._observations(twin), parsed) for twin in misread]
            twins[:] = [*(twin for twin in twins if twin not in misread), self._add(entry, parsed, misread)]
        reasons = [doubt.reason for doubt in file.doubts]
        warnings = [*parsed.warnings, *values_set_aside(parsed), *arrival.too_early(parsed, entry.time)]
        contents = contents_of(parsed)
        result = FileResult(
            file=found.place,
            status="unchanged" if same else "imported",
            format=parsed.format,
            series=[series.series for series in contents],
            start=min(series.start for series in contents),
            end=max(series.end for series in contents),
            notes=notes,
            warnings=[warning for warning in warnings if warning not in reasons],
            contents=contents,
        )
        return result, same or twins[-1]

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
        self.would_add[numbered.id] = numbered, arrival.marked(parsed, entry.time)
        self.would_withdraw += misread
        return numbered

    def history(self) -> History:
        """The archive's values, as they are or would be after the import."""
        history = self.archive.history(without=[*self.archive.unusable(), *self.would_withdraw])
        if not self.would_add:
            return history
        return replace(history.extended(self.would_add.values()), observations=self._observations)


def _replacement_note(earlier: Parsed, later: Parsed) -> str:
    note = "it was imported before with other options, and this reading replaces that one"
    lost = sorted({key[0] for key in earlier.tracks} - {key[0] for key in later.tracks})
    return f"{note}, so it no longer gives {some(lost, 10)}" if lost else note

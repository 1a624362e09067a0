"""One file, read but not yet archived. This is the work that goes on side by side."""

import shlex
from dataclasses import dataclass, replace

from rdnset.archive import parsing, unpack
from rdnset.archive.index import Entry
from rdnset.archive.raw import digest_of
from rdnset.basics.errors import ReadError
from rdnset.catalog import own
from rdnset.clock import timegrid
from rdnset.intake.results import FileResult
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import Parsed, to_tracks
from rdnset.sources.unknown import UnknownTableError
from rdnset.tabular.doubt import Doubt


@dataclass(frozen=True)
class ParsedFile:
    entry: Entry
    parsed: Parsed
    doubts: list[Doubt]


def parse_file(found: unpack.Found, hints: Hints, command: list[str]) -> ParsedFile | FileResult:
    """`command` is how a call of `import` for the same data folder begins."""
    if found.is_clutter:
        note = "it was skipped as a file of the operating system or of a spreadsheet program"
        return FileResult(found.place, "skipped", notes=[note])
    try:
        if found.error:
            raise ReadError(found.error)
        return _parsed(found, hints)
    except UnknownTableError as error:
        return FileResult(
            found.place, "failed", error=f"{error}\n    {shlex.join([*command, found.path])} {error.options}"
        )
    except ReadError as error:
        return FileResult(found.place, "failed", error=str(error))
    except MemoryError:
        return FileResult(found.place, "failed", error="there is too little memory to read it. Split it.")


def _parsed(found: unpack.Found, hints: Hints) -> ParsedFile:
    parts = (digest_of(found.content),)
    entry = Entry(id=0, time=timegrid.now(), kind="import", origin=found.name, parts=parts, options=hints.to_stored())
    declarations = own.from_option(hints.own_series)
    with own.declared(declarations):  # a worker does not share them with the thread that read the settings
        reading = parsing.read(entry, [found.content])
        parsed = to_tracks(reading)
    if not parsed.tracks:
        raise ReadError(_why_empty(parsed))
    given = [series for series in declarations if any(series.name == name for name, _ in parsed.tracks)]
    options = replace(hints, own_series=own.to_option(given) if given else None).to_stored()
    providers = " ".join(sorted({provider for _, provider in parsed.tracks}))
    return ParsedFile(replace(entry, provider=providers, options=options), parsed, reading.doubts)


def _why_empty(parsed: Parsed) -> str:
    remarks = parsed.warnings or parsed.notes
    if remarks:
        return f"it holds no usable value: {'; '.join(remarks[:3])}."
    return f"it is {parsed.format or 'a reply'} but holds no usable value. Download a range with data."

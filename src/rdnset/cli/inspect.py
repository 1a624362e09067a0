"""The commands that look at a release and change nothing: check, verify and diff."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.basics.errors import Exit
from rdnset.basics.wording import counted, period
from rdnset.cli.build import Strict
from rdnset.cli.common import DataDir, Json, example, finish, grid, open_release, paragraph, say

if TYPE_CHECKING:
    from rdnset.release.diff import Diff

app = typer.Typer()


@app.command(epilog=example("rdnset check latest"))
def check(
    release_name: Annotated[
        str | None,
        typer.Argument(metavar="[RELEASE]", help="A name, version or folder. Default: the last one built."),
    ] = None,
    strict: Strict = False,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """List every finding of a release's checks: what was withheld and why, its holes, and what failed it."""
    from rdnset.checks import messages
    from rdnset.config.settings import load_settings
    from rdnset.jobs import checking
    from rdnset.release.store import ReleaseStore

    settings = load_settings(data_dir)
    store = ReleaseStore(settings)
    release = store.open(release_name or next(reversed(store.versions()), None))
    found = checking.check(settings, release)
    failing = sum(finding.fails(strict) for finding in found)
    counts = f"{counted(len(found), 'finding')}, of which {counted(failing, 'fails', 'fail')} it"
    verdict = f"{release.version} {'FAILS' if failing else 'passes'}: {counts}."
    result = {"version": release.version, "path": release.path, "passed": not failing, "findings": found}
    finish(as_json, result, [*messages.lines(found, strict), verdict], Exit.CHECK_FAILED if failing else Exit.DONE)


@app.command(epilog=example("rdnset verify latest"))
def verify(
    path: Annotated[str, typer.Argument(help="latest, daily, previous, a version or a folder.")] = "latest",
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Confirm that a copy of a release is whole. It needs no archive."""
    from rdnset.config.settings import load_settings
    from rdnset.release import verify as job
    from rdnset.release.store import ReleaseStore

    verdict = job.verify(ReleaseStore(load_settings(data_dir)).find(path))
    for word, lines in (("note", verdict.notes), ("error", verdict.problems)):
        for line in lines:
            say(f"{word}: {line}")
    text = (
        f"{verdict.version} is whole: {len(verdict.files)} files match their hashes."
        if verdict.ok
        else "NOT whole. Ask for a fresh copy."
    )
    finish(as_json, vars(verdict), text, Exit.DONE if verdict.ok else Exit.FAILED)


def _diff_lines(change: "Diff") -> Iterator[str]:
    yield f"{change.old} -> {change.new}" + (": no difference" if change.identical else "")
    yield from (f"added table: {name}" for name in change.added_tables)
    yield from (f"removed table: {name}" for name in change.removed_tables)
    for name, table in change.tables.items():
        yield f"\n{name}"
        for word, periods in (("added", table.added_rows), ("removed", table.removed_rows)):
            yield from (f"{word} {counted(rows.rows, 'row')}, {period(rows.start, rows.end)}" for rows in periods)
        for word, columns in (("added", table.added_columns), ("removed", table.removed_columns)):
            if columns:
                yield paragraph(f"{word} columns: {', '.join(columns)}")
        yield from (f"unit of {column}: {old} -> {new}" for column, (old, new) in table.changed_units.items())
        if table.revisions:
            header = ("column", "from", "to", "revised", "was null", "now null", "largest change")
            yield grid(header, [list(vars(revision).values()) for revision in table.revisions])


@app.command(epilog=example("rdnset diff 2026-12-19-1a2b3c4d latest"))
def diff(
    old: Annotated[
        str, typer.Argument(metavar="A", help="The earlier release: previous, latest, daily, a version or a folder.")
    ],
    new: Annotated[str, typer.Argument(metavar="B", help="The later release.")],
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Show added rows, changed columns and revised cells between two releases."""
    from rdnset.release import diff as job

    change = job.diff(open_release(data_dir, old), open_release(data_dir, new))
    finish(as_json, vars(change), _diff_lines(change))

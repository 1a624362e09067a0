"""The command `status`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from rdnset.basics.errors import Exit, UsageError, worst
from rdnset.basics.wording import counted
from rdnset.cli.build import CutOff, Target, readiness_line
from rdnset.cli.common import DataDir, Json, Outcome, example, finish, grid, one_of, paragraph, say
from rdnset.cli.profiles import finish_all

if TYPE_CHECKING:
    from rdnset.jobs.status import SeriesStatus, Status
    from rdnset.unattended.daily import DailyStatus

app = typer.Typer()
_MOST_RELEASES = 5
_ONLY_IN_TIME = "in ex_ante only if it came in time"


def _daily_lines(daily: "DailyStatus") -> Iterator[str]:
    name = f"daily ({daily.version})" if daily.version else "daily"
    yield f"{name} is current." if daily.current else f"{name} is NOT current."
    yield from map(paragraph, daily.reasons)
    if daily.current and daily.last_run and daily.last_run.status:
        yield f"The last refresh ended with status {daily.last_run.status}:"
        yield from map(paragraph, daily.last_run.messages)


def _percent(share: float | None) -> str:
    return "" if share is None else f"{int(1000 * share) / 10} %"  # never rounded up to 100


def _group_row(name: str, group: list["SeriesStatus"]) -> tuple[object, ...]:
    """A group is as short, as old and as patchy as its worst series."""
    from rdnset.catalog.series import SERIES

    held = [series for series in group if series.values]
    main = [series for series in held if not SERIES[series.name].optional] or held
    off = sum(series.is_off and not series.values for series in group)
    if off == len(group):
        return name, None, None, None, None, "switched off"
    count = f"{len(held)}/{len(group) - off}"
    if not main:
        return name, count, None, None, None, "none"
    remarks = ["stale"] if any(series.stale for series in main) else []
    if set_aside := sum(series.set_aside for series in group):
        remarks.append(f"{set_aside} withheld")
    if off:
        remarks.append(f"{off} switched off")
    if all(SERIES[series.name].schedule.is_overwritten for series in main):
        remarks.append(_ONLY_IN_TIME)
    coverage = min((series.coverage for series in main if series.coverage is not None), default=None)
    last_days = [series.end for series in main if series.end]
    through = max(last_days) if any(SERIES[series.name].until for series in main) else min(last_days)
    return (
        name,
        count,
        min(series.start for series in main if series.start),
        through,
        _percent(coverage),
        ", ".join(remarks),
    )


def _by_group(state: "Status") -> str:
    groups = defaultdict(list)
    for series in state.series:
        groups[series.group].append(series)
    rows = [_group_row(name, group) for name, group in groups.items()]
    return grid(("group", "series", "from", "through", "coverage", ""), rows)


def _remark(series: "SeriesStatus") -> str:
    if series.stale:
        return "stale"
    if series.is_off:
        return "off"
    return "" if series.values else "none"


def _by_series(state: "Status") -> str:
    rows = []
    for series in state.series:
        days = series.start, series.end
        rows.append((series.name, *days, _percent(series.coverage), _remark(series), " ".join(series.providers)))
    return grid(("series", "from", "through", "coverage", "", "providers"), rows)


def _release_lines(state: "Status") -> Iterator[str]:
    if not state.releases:
        yield "No release yet. Run `rdnset build`."
        return
    pointers = {"latest": state.latest, "daily": state.daily.version}
    rows = []
    for release in state.releases[-_MOST_RELEASES:]:
        names = ", ".join(name for name, version in pointers.items() if version == release.version)
        rows.append((release.version, release.built, names or release.verdict))
    yield grid(("release", "built", ""), rows)
    if len(state.releases) > _MOST_RELEASES:
        yield f"--json lists {counted(len(state.releases) - _MOST_RELEASES, 'older release')} too."


def _lines(state: "Status", every_series: bool) -> Iterator[str]:
    yield from _daily_lines(state.daily)
    held = counted(state.entries, "file or reply", "files and replies")
    yield f"\n{state.data_dir}: {held}{', SYNTHETIC' if state.synthetic else ''}"
    if not state.entries:
        yield "The archive is empty. Run `rdnset fetch` or `rdnset import`."
        return
    yield "\n" + (_by_series(state) if every_series else _by_group(state) + "\n--series lists every series.")
    yield "\n" + paragraph(f"Tomorrow: {readiness_line(state.tomorrow, with_advice=not state.synthetic)}") + "\n"
    yield from _release_lines(state)


@app.command(epilog=example("rdnset status", "rdnset status --series"))
def status(
    series: Annotated[bool, typer.Option("--series", help="List every series, not only their groups.")] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Say only whether daily is current; end with 1 if not.")
    ] = False,
    prometheus: Annotated[bool, typer.Option("--prometheus", help="Print metrics in Prometheus's format.")] = False,
    target: Target = None,
    cut_off: CutOff = None,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Show whether daily is current, what the archive covers, and whether tomorrow is ready."""
    from rdnset.catalog.series import TARGETS
    from rdnset.checks.findings import check_acceptances
    from rdnset.cli import gauges
    from rdnset.config.settings import homes_without_settings, load_profiles
    from rdnset.jobs import status as job

    if prometheus and as_json:
        raise UsageError("--prometheus and --json are two formats. Give one of them.")
    target = one_of(target, TARGETS, "--target")
    try:
        profiles = load_profiles(data_dir)
        check_acceptances(profiles[0].accepted)
    except UsageError as error:
        if not prometheus:
            raise
        # The status stays 0, since a collector that fails would leave yesterday's good gauges in place.
        say(f"error: {error}")
        lines = gauges.without_settings(homes_without_settings(data_dir))
        finish(False, {}, lines, Exit.FAILED if check else Exit.DONE)
        return

    states = {settings.profile: job.status(settings, target, cut_off) for settings in profiles}
    for warning in dict.fromkeys(warning for state in states.values() for warning in state.warnings):
        say(f"warning: {warning}")
    outcomes = {name: _outcome(state, series, check) for name, state in states.items()}
    if prometheus:
        finish(False, {}, gauges.prometheus(states), worst(outcome.status for outcome in outcomes.values()))
    else:
        finish_all(as_json, outcomes)


def _outcome(state: "Status", every_series: bool, check: bool) -> Outcome:
    lines = _daily_lines(state.daily) if check else _lines(state, every_series)
    return Outcome(vars(state), "\n".join(lines), Exit.FAILED if check and not state.daily.current else Exit.DONE)

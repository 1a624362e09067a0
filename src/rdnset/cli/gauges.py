"""The status in Prometheus's text format."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from rdnset.jobs.status import Status
from rdnset.runs.records import Refresh
from rdnset.runs.store import RunStore

_MEANINGS = {
    "settings_ok": "1 if rdnset.toml can be read.",
    "daily_current": "1 if the daily release is current.",
    "tomorrow_ready": "1 if no input of tomorrow is null. Until the morning's run, today counts.",
    "tomorrow_missing_inputs": "Inputs of that day with a null.",
    "archive_entries": "Files and replies in use.",
    "last_refresh_timestamp_seconds": "When the last refresh began.",
    "last_refresh_status": "Its exit status.",
    "last_refresh_requests": "The requests that it sent.",
    "last_refresh_duration_seconds": "How long it took.",
    "last_success_timestamp_seconds": "When the last refresh that passed began.",
    "series_age_days": "Days since its last whole day; -1 for tomorrow.",
    "series_stale": "1 if it is behind its schedule.",
    "series_set_aside": "Its withheld values.",
}
Sample = tuple[str, float, str | None]  # a gauge, its value, and the series that it is about


def prometheus(states: Mapping[str | None, Status]) -> Iterator[str]:
    return _lines({profile: _of_status(state) for profile, state in states.items()})


def without_settings(homes: Sequence[Path]) -> Iterator[str]:
    """No refresh can run, so nothing is current or ready."""
    samples: dict[str | None, Iterable[Sample]] = {}
    for home in homes:
        zeros = [(name, 0, None) for name in ("settings_ok", "daily_current", "tomorrow_ready")]
        last_run = next(RunStore(home).refreshes(), None)
        samples[home.name if home.parent.name == "profiles" else None] = [*zeros, *_of_run(last_run)]
    return _lines(samples)


def _of_status(state: Status) -> Iterator[Sample]:
    yield "settings_ok", 1, None
    yield "daily_current", state.daily.current, None
    yield "tomorrow_ready", state.due_day.ready, None
    yield "tomorrow_missing_inputs", len(state.due_day.missing), None
    yield "archive_entries", state.entries, None
    yield from _of_run(state.daily.last_run)
    if state.daily.last_moved:
        yield "last_success_timestamp_seconds", datetime.fromisoformat(state.daily.last_moved).timestamp(), None
    for series in state.series:
        if series.values:
            yield "series_age_days", series.age_days or 0, series.name
            yield "series_stale", series.stale, series.name
            yield "series_set_aside", series.set_aside, series.name


def _of_run(run: Refresh | None) -> Iterator[Sample]:
    if run:
        yield "last_refresh_timestamp_seconds", run.moment.timestamp(), None
        yield "last_refresh_status", run.status, None
        yield "last_refresh_requests", run.requests, None
        yield "last_refresh_duration_seconds", run.seconds, None


def _lines(by_profile: Mapping[str | None, Iterable[Sample]]) -> Iterator[str]:
    """The format wants all samples of one gauge together."""
    by_gauge = defaultdict(list)
    for profile, samples in by_profile.items():
        for name, value, series in samples:
            labels = ",".join(f'{key}="{text}"' for key, text in (("profile", profile), ("series", series)) if text)
            braced = f"{{{labels}}}" if labels else ""
            by_gauge[name].append(f"rdnset_{name}{braced} {value:.12g}")
    for name, lines in by_gauge.items():
        yield f"# HELP rdnset_{name} {_MEANINGS[name]}"
        yield f"# TYPE rdnset_{name} gauge"
        yield from lines

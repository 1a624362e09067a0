"""The status in Prometheus's text format."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from rdnset.jobs.status import Status


def prometheus(state: Status) -> Iterator[str]:
    daily, run = state.daily, state.daily.last_run
    yield from _gauge("daily_current", "1 if the daily release is current.", {"": daily.current})
    yield from _gauge("tomorrow_ready", "1 if no input of tomorrow is null.", {"": state.tomorrow.ready})
    yield from _gauge("tomorrow_missing_inputs", "Inputs of tomorrow with a null.", {"": len(state.tomorrow.missing)})
    yield from _gauge("archive_entries", "Files and replies in use.", {"": state.entries})
    if run:
        yield from _gauge(
            "last_refresh_timestamp_seconds", "When the last refresh began.", {"": run.moment.timestamp()}
        )
        yield from _gauge("last_refresh_status", "Its exit status.", {"": run.status})
        yield from _gauge("last_refresh_requests", "The requests that it sent.", {"": run.requests})
        yield from _gauge("last_refresh_duration_seconds", "How long it took.", {"": run.seconds})
    if daily.last_moved:
        moved = datetime.fromisoformat(daily.last_moved).timestamp()
        yield from _gauge("last_success_timestamp_seconds", "When the last refresh that passed began.", {"": moved})

    held = {f'{{series="{series.name}"}}': series for series in state.series if series.values}
    ages = {label: series.age_days or 0 for label, series in held.items()}
    yield from _gauge("series_age_days", "Days since its last whole day; -1 for tomorrow.", ages)
    yield from _gauge("series_stale", "1 if it is behind its schedule.", {label: s.stale for label, s in held.items()})
    yield from _gauge("series_set_aside", "Its set-aside values.", {label: s.set_aside for label, s in held.items()})


def _gauge(name: str, meaning: str, by_label: Mapping[str, float]) -> Iterator[str]:
    yield f"# HELP rdnset_{name} {meaning}"
    yield f"# TYPE rdnset_{name} gauge"
    for label, value in by_label.items():
        yield f"rdnset_{name}{label} {value:.12g}"

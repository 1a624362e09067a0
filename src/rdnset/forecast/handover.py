"""The stored forecasts as tables for other teams. All that a footer says is a column here, to survive a spreadsheet."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from rdnset.catalog.columns import step_of
from rdnset.clock.timegrid import WARSAW, Grid, day_number
from rdnset.forecast.forecast_store import ForecastStore, Record, StoredForecast
from rdnset.forecast.outcomes import published, rows_of
from rdnset.forecast.panel import LOAD
from rdnset.release.reader import Release

KEY = ("target", "model", "minutes", "issued_at", "timestamp")


@dataclass(frozen=True)
class Handover:
    newest: StoredForecast
    latest: pd.DataFrame
    history: pd.DataFrame  # with `actual`, which is NaN until it is published
    warnings: list[str]

    def write_page(self, path: Path) -> None:
        from rdnset.forecast.views import day

        day.write_page(path, self.newest)


def _with_facts(forecast: StoredForecast) -> pd.DataFrame:
    record, frame = forecast.record, forecast.frame
    local_time = frame["timestamp"].dt.tz_convert(WARSAW).dt.tz_localize(None)
    facts = frame[["timestamp", "delivery_date"]].assign(
        local_time=local_time,
        utc_offset=(local_time - frame["timestamp"].dt.tz_localize(None)) // pd.Timedelta(hours=1),
        minutes=step_of(record.table),
        target=record.target,
        unit=record.unit,
        model=record.model,
        release=record.version,
        issued_at=pd.Timestamp(record.made_at).tz_convert("UTC").as_unit("us"),
        too_late=not record.before_auction,
        synthetic=record.synthetic,
        cut_off=record.cut_off,
    )
    return facts.join(frame.drop(columns=["timestamp", "delivery_date"]))


def _history(release: Release, forecasts: list[StoredForecast]) -> pd.DataFrame:
    history = pd.concat(map(_with_facts, forecasts), ignore_index=True).drop_duplicates(KEY, keep="last")
    days = [day_number(date.fromisoformat(each.record.day)) for each in forecasts]
    actual = np.full(len(history), np.nan)
    for target, minutes in {(each.record.target, step_of(each.record.table)) for each in forecasts}:
        grid = Grid(min(days), max(days), minutes)
        if (outcomes := published(release, target, grid)) is not None:
            rows = ((history["target"] == target) & (history["minutes"] == minutes)).to_numpy()
            actual[rows] = outcomes[rows_of(history[rows], grid)]
    return history.assign(actual=actual).reset_index(drop=True)


def _is_for(release: Release, record: Record) -> bool:
    """A user's own load is private, and made-up data never mix with real ones."""
    is_same_kind = record.synthetic == bool(release.facts["synthetic"]) and record.load_file is None
    return is_same_kind and record.target in (release.target, LOAD) and record.cut_off == release.cut_off


def handover(home: Path, release: Release) -> Handover | None:
    """The forecasts for the release's auction, or None if there is none.

    The newest is that of the price for the latest day. Where its model forecast hours and quarter-hours from the same
    release, it is the quarter-hours.
    """
    stored, warnings = ForecastStore(home).read_all()
    forecasts = [each for each in stored if _is_for(release, each.record)]
    if not forecasts:
        return None
    last = max(reversed(forecasts), key=lambda each: (each.record.target != LOAD, each.record.day)).record

    def is_of_last_run(record: Record) -> bool:
        return all(getattr(record, name) == getattr(last, name) for name in ("target", "day", "model", "version"))

    of_last_run = [each for each in reversed(forecasts) if is_of_last_run(each.record)]
    newest = min(of_last_run, key=lambda each: step_of(each.record.table))
    return Handover(newest, _with_facts(newest), _history(release, forecasts), warnings)

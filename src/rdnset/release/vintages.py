"""Every version of a series that the archive holds, with the time when it came."""

from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pandas as pd

from rdnset.archive.history import History, Versions
from rdnset.archive.store import Archive
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.catalog.columns import series_shown_by
from rdnset.catalog.marks import RESTRICTED, why_set_aside
from rdnset.catalog.providers import PROVIDERS, is_restricted
from rdnset.catalog.record import Series
from rdnset.catalog.series import all_series
from rdnset.checks.screened import screened_history
from rdnset.clock import timegrid
from rdnset.clock.issues import NOT_ISSUED
from rdnset.config.settings import Settings, require_data_folder
from rdnset.release.export import write_frame
from rdnset.release.selection import Selection

_MEANINGS = {
    "timestamp": "The start of the period, UTC",
    "delivery_date": "The day in Warsaw",
    "value": "This version's value, unless it is withheld",
    "provider": "Who gave it",
    "received_at": "When it was first fetched or imported, UTC",
    "issued_at": "When it was issued, UTC, where its file says so",
    "withheld": "Why it is kept out of the tables, if it is",
    "withheld_value": "The value that is kept out",
    "restricted": "Whether it may not leave the organisation",
}


def series_named(name: str) -> Series:
    known = all_series()
    name = name if name in known else series_shown_by(name.lower()) or name
    if name not in known:
        near = get_close_matches(name, known, 3)
        step = f"Did you mean {' or '.join(near)}?" if near else "Name one that is not computed, like load_forecast."
        raise UsageError(f"--vintages: {name!r} is no series that a provider or a file gives. {step}")
    return known[name]


def vintages(settings: Settings, series: Series, selection: Selection, step: int = timegrid.HOUR) -> pd.DataFrame:
    """By time, and then oldest version first. A price that came in euros stays in euros."""
    require_data_folder(settings.data_dir)
    history = screened_history(Archive(settings.data_dir), settings, step=step)
    forms = {name: each for name, each in all_series().items() if series.name in (name, each.euros_of)}
    parts = [
        _rows(history, forms[name], provider, versions, is_withheld=group is history.set_aside)
        for group in (history.versions, history.set_aside)
        for (name, provider), versions in group.items()
        if name in forms and len(versions)
    ]
    frame = selection.days_of(pd.concat(parts, ignore_index=True)) if parts else pd.DataFrame()
    if frame.empty:
        raise RdnsetError(
            f"The archive has no value of {series.name} from {selection.start or 'its start'} to "
            f"{selection.end or 'its end'}. `rdnset status` shows what it holds."
        )
    if selection.open_only:
        frame = frame[~frame["restricted"]]
        if frame.empty:
            raise UsageError(f"No version of {series.name} may be passed on. Drop --open-only.")
    return frame.sort_values(["timestamp", "received_at", "issued_at", "entry"]).drop(columns="entry")


def _times(minutes: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(minutes.astype("datetime64[m]").astype("datetime64[us]"), tz="UTC")


def _rows(history: History, series: Series, provider: str, versions: Versions, *, is_withheld: bool) -> pd.DataFrame:
    if series.daily:
        start = _times(timegrid.first_minute_of(timegrid.midnight(np.asarray(versions.slot))))
    else:
        start = _times(versions.slot.astype(np.int64) * history.step)
    issued = np.full(len(versions), NOT_ISSUED) if versions.issued is None else versions.issued
    is_closed = series.restricted or is_restricted(series.name, provider)
    return pd.DataFrame(
        {
            "timestamp": start,
            "delivery_date": start.tz_convert(timegrid.WARSAW).date,
            "series": series.name,
            "value": np.nan if is_withheld else versions.value,
            "unit": series.unit,
            "provider": provider,
            "received_at": pd.to_datetime([entry.time for entry in history.entries], utc=True)[versions.entry],
            "issued_at": _times(issued).where(issued != NOT_ISSUED),
            "withheld": [why_set_aside(int(marks)) for marks in versions.marks] if is_withheld else "",
            "withheld_value": versions.value if is_withheld else np.nan,
            "restricted": is_closed | (versions.marks & RESTRICTED != 0),
            "entry": versions.entry,
        }
    )


def write_vintages(frame: pd.DataFrame, path: Path, form: str, *, synthetic: bool) -> None:
    fields = [{"name": name, "description": meaning} for name, meaning in _MEANINGS.items()]
    kind = "SYNTHETIC: every value is made up" if synthetic else "The data were processed"
    providers = [PROVIDERS[name] for name in frame["provider"].unique()]
    origin = [["rdnset vintages", kind], *([provider.credit, provider.licence] for provider in providers)]
    write_frame(frame, "vintages", fields, origin, path, form)

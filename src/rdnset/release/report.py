"""The report: what a release holds, with the headlines first and the rest in folds."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from rdnset.basics.errors import RdnsetError
from rdnset.basics.wording import counted, period
from rdnset.catalog.columns import KEYS, VINTAGE, stored_flag_names
from rdnset.catalog.record import OWN_GROUP
from rdnset.catalog.series import in_group
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.release import charts
from rdnset.release.coverage_chart import FLAG_COLOURS, PALE_BELOW, coverage_chart
from rdnset.release.headlines import headlines, is_peak
from rdnset.release.markdown import WITHHELD
from rdnset.release.page import Section, folded, write_page
from rdnset.release.reader import Release
from rdnset.release.selection import Selection
from rdnset.release.terms import restriction

_FUELS = ["gas_price", "coal_price", "co2_price", "brent_price"]
_MOST_DAYS_SHOWN_BY_HOUR = 31
_MOST_DAYS_SHOWN_SINGLY = 400
_SHORTEST_DAY_HOURS = 23


def write_report(
    release: Release, findings: Sequence[Finding], path: Path, start: date | None = None, end: date | None = None
) -> None:
    tables = _tables(release, Selection(start, end))
    full = tables["full"]
    if full[release.target].isna().all():
        raise RdnsetError(f"Release {release.version} has no price in `full` to report on. Choose a range that has.")
    in_range = [f for f in findings if f.end >= (start or date.min) and f.start <= (end or date.max)]
    sections = [
        headlines(release, full, in_range),
        _last_week(release, tables),
        *folded("Withheld values and other findings", _findings(in_range)),
        *folded("Prices", [_by_year(full, release.target), *_prices(tables, release.target)]),
        *folded("Load, generation, weather and fuels", _drivers(release, full)),
        *folded("Own series", _own_series(release, tables)),
        *folded("Coverage", _coverage(tables)),
        *folded("Credits", [_credits(release)]),
    ]
    days = period(full["delivery_date"].iloc[0], full["delivery_date"].iloc[-1])
    lead = f"Poland's day-ahead market, {days}: {counted(len(full), 'hour')} of {release.target}, in Warsaw time."
    banner = "SYNTHETIC: every value on this page was made up by a generator." if release.facts["synthetic"] else ""
    write_page(path, f"rdnset {release.version}", lead, sections, banner, restriction(release.facts))


def _tables(release: Release, selection: Selection) -> dict[str, pd.DataFrame]:
    """By Warsaw time. A table with no row in the range is left out, unless it is `full`."""
    frames = {"full": selection.frame(release, "full")}
    columns = {"flags": None, "ex_ante": None, "ex_ante_flags": None, "full_15min": [*KEYS, release.target]}
    if own := _own_units(release):
        columns["extras"] = [*KEYS, *own]
    for name in columns.keys() & set(release.tables):
        if not (frame := selection.days_of(release.frame(name, columns[name]))).empty:
            frames[name] = frame
    return {name: frame.set_index(_warsaw_time(frame)) for name, frame in frames.items()}


def _own_units(release: Release) -> dict[str, str]:
    return {field["name"]: field["unit"] for field in release.fields("extras") if field.get("group") == OWN_GROUP}


def _warsaw_time(frame: pd.DataFrame) -> pd.Series:
    return frame["timestamp"].dt.tz_convert(timegrid.WARSAW).dt.tz_localize(None).rename(None)


def _last_week(release: Release, tables: dict[str, pd.DataFrame]) -> Section:
    full, ex_ante = tables["full"], tables.get("ex_ante")
    last_day = max(frame["delivery_date"].iloc[-1] for frame in (full, ex_ante) if frame is not None)
    is_to_come = str(last_day) > release.facts["newest_auction"]

    def recent(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame["delivery_date"] >= last_day - 7 * timegrid.DAY]

    if full[full["delivery_date"] == last_day][release.target].notna().any():
        text = f"{last_day} is shaded."
    elif is_to_come:
        text = f"{last_day}, which is shaded, has no price yet."
    else:
        text = f"The price of {last_day}, which is shaded, is missing."
    shown = recent(tables.get("full_15min", full))[release.target]
    figure = charts.last_week(shown, None if ex_ante is None else recent(ex_ante), last_day)
    return Section("The last days", text, figure)


def _days_in(frame: pd.DataFrame) -> int:
    return frame["delivery_date"].nunique()


def _by_year(full: pd.DataFrame, target: str) -> Section:
    prices = pd.DataFrame({"all": full[target], "peak": full[target].where(is_peak(full))})
    rows = []
    for year, of_year in prices.groupby(pd.DatetimeIndex(full.index).year):
        price = of_year["all"]
        amounts = ["" if pd.isna(each) else f"{each:,.2f}" for each in (price.mean(), of_year["peak"].mean())]
        rows.append((year, *amounts, f"{(price < 0).sum():,}", f"{price.count():,}"))
    return Section(
        "Base, peak and negative hours by year",
        "Base is the mean price of all hours, and peak that of 07:00 to 22:00 on working days, in PLN/MWh.",
        header=("Year", "Base", "Peak", "Negative hours", "Hours with a price"),
        rows=rows[::-1],
    )


def _prices(tables: dict[str, pd.DataFrame], target: str) -> Iterator[Section]:
    full, price = tables["full"], tables["full"][target].dropna()
    summary = (
        f"Mean {price.mean():.2f}, median {price.median():.2f}, from {price.min():.2f} to {price.max():.2f} PLN/MWh."
    )
    if _days_in(full) <= _MOST_DAYS_SHOWN_BY_HOUR:
        yield Section("Price history", "By the hour.", charts.lines(full[[target]], "PLN/MWh"))
    else:
        rule, word = ("D", "day") if _days_in(full) <= _MOST_DAYS_SHOWN_SINGLY else ("W-MON", "week")
        text = f"Each {word}'s mean, within its lowest and highest hour."
        yield Section("Price history", text, charts.history(full[target], rule))
    yield Section("Price distribution", summary, charts.distribution(price), wide=False)
    if _days_in(full) >= 7:
        yield Section("Price by hour and weekday", "Mean, on a Warsaw clock.", charts.profile(full, target), wide=False)
    if (quarters := tables.get("full_15min")) is None:
        return
    by_hour = quarters[target].groupby(quarters["timestamp"].dt.floor("h").to_numpy())
    distance = (quarters[target] - by_hour.transform("mean")).abs()[by_hour.transform("nunique") > 1]
    if distance.empty:
        yield Section(
            "Quarter-hours", "In this range the price is hourly, and stands in all four quarters of its hour."
        )
    else:
        text = (
            f"Where an hour's quarters differ, a quarter lies {distance.mean():.2f} PLN/MWh from their mean on average."
        )
        yield Section("Quarter-hours", text, charts.within_the_hour(distance))


def _means(frame: pd.DataFrame, least_hours: int = _SHORTEST_DAY_HOURS) -> tuple[pd.DataFrame, str]:
    """As finely as the range allows, and the words for it.

    The newest day usually has only its night, whose mean would look like a collapse of the load.
    """
    values = frame.drop(columns=list(KEYS))
    if _days_in(frame) <= _MOST_DAYS_SHOWN_BY_HOUR:
        return values, "Hourly values"
    days = values.resample("D")
    means = days.mean().where(days.count() >= least_hours)
    if _days_in(frame) <= _MOST_DAYS_SHOWN_SINGLY:
        return means, "Daily means"
    return means.resample("MS").mean(), "Monthly means"


def _drivers(release: Release, full: pd.DataFrame) -> Iterator[Section]:
    means, per = _means(full)
    units = {field["name"]: field.get("unit", "") for field in release.fields("full")}
    losses = means[list(in_group("losses"))]
    for title, text, figure in (
        ("Load", f"{per}.", charts.lines(means[["load"]], "MW")),
        ("Outages", f"{per} of the capacity lost to plant causes and to network causes.", charts.lines(losses, "MW")),
        ("Generation mix", f"{per}.", charts.mix(means)),
        ("Cross-border flows", f"{per}. Positive is into Poland.", charts.flows(means)),
        ("Weather", f"{per}, averaged over the four cities.", charts.weather(means)),
        ("Fuels", f"{per}.", charts.panels(means[_FUELS], units)),
    ):
        if any(pd.notna(trace.y).any() for trace in figure.data):
            yield Section(title, text, figure, wide=False)
        else:
            yield Section(title, "This range has no values.", wide=False)


def _own_series(release: Release, tables: dict[str, pd.DataFrame]) -> Iterator[Section]:
    if "extras" in tables:
        means, per = _means(tables["extras"], least_hours=1)
        for name, unit in _own_units(release).items():
            yield Section(name, f"{per}.", charts.lines(means[[name]], unit), wide=False)


def _coverage(tables: dict[str, pd.DataFrame]) -> Iterator[Section]:
    text = (
        "A month, or a day in a short range, is red if it has a null, "
        "and otherwise shows its commonest flag other than observed. "
        f"The colour is pale if that flag is on under {PALE_BELOW:.0%} of the hours."
    )
    key = {name: FLAG_COLOURS[name] for name in stored_flag_names(timegrid.HOUR)}
    for name, flags in (("full", "flags"), ("ex_ante", "ex_ante_flags")):
        if flags in tables:
            chart = coverage_chart(tables[flags].drop(columns=[*KEYS, VINTAGE], errors="ignore"))
            yield Section(f"Coverage of {name}", text, chart, key=key)


def _findings(findings: Sequence[Finding]) -> Iterator[Section]:
    newest_first = sorted(findings, key=lambda finding: finding.end, reverse=True)
    withheld = [f for f in newest_first if f.withheld]
    others = [f for f in newest_first if not f.withheld]
    yield Section(
        "Withheld values",
        WITHHELD if withheld else "None.",
        header=("Column", "Period", "Provider", "Check", "Reason", "Note in rdnset.toml"),
        rows=[(f.column, f.period, ", ".join(f.providers), f.check, f.message, f.accepted) for f in withheld],
    )
    yield Section(
        "Other findings",
        "" if others else "None.",
        header=("Severity", "Check", "Column", "Period", "Provider", "Finding", "Note in rdnset.toml"),
        rows=[(f.severity, f.check, f.column, f.period, ", ".join(f.providers), f.message, f.accepted) for f in others],
    )


def _credits(release: Release) -> Section:
    return Section(
        "Credits",
        "The data were processed.",
        header=("Credit", "Terms", "Retrieved by"),
        rows=[(source["credit"], source["licence"], source["retrieved_last"]) for source in release.package["sources"]],
    )

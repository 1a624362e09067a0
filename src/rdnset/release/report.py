"""The report: what a release holds, starting with what a trader looks for."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from rdnset.basics.errors import RdnsetError
from rdnset.basics.wording import counted, some
from rdnset.catalog.columns import KEYS, VINTAGE, stored_flag_names
from rdnset.catalog.series import in_group
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.release import charts
from rdnset.release.coverage_chart import FLAG_COLOURS, PALE_BELOW, coverage_chart
from rdnset.release.page import Section, write_page
from rdnset.release.reader import Release
from rdnset.release.selection import Selection
from rdnset.release.terms import restriction

_PEAK_HOURS = range(7, 22)  # as in TGE's peak contracts, on working days
_FUELS = ["gas_price", "coal_price", "co2_price", "brent_price"]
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
        _last_week(release, tables),
        _by_year(full, release.target),
        *_prices(tables, release.target),
        *_drivers(release, full),
        *_coverage(tables),
        _findings(in_range),
        _credits(release),
    ]
    days = f"{full['delivery_date'].iloc[0]} to {full['delivery_date'].iloc[-1]}"
    lead = f"Poland's day-ahead market, {days}: {counted(len(full), 'hour')} of {release.target}."
    banner = "SYNTHETIC: every value on this page was made up by a generator." if release.facts["synthetic"] else ""
    write_page(path, f"rdnset {release.version}", lead, sections, banner, restriction(release.facts))


def _tables(release: Release, selection: Selection) -> dict[str, pd.DataFrame]:
    """By Warsaw time. A table with no row in the range is left out, unless it is `full`."""
    frames = {"full": selection.frame(release, "full")}
    columns = {"flags": None, "ex_ante": None, "ex_ante_flags": None, "full_15min": [*KEYS, release.target]}
    for name in columns.keys() & set(release.tables):
        if not (frame := selection.days_of(release.frame(name, columns[name]))).empty:
            frames[name] = frame
    return {name: frame.set_index(_warsaw_time(frame)) for name, frame in frames.items()}


def _warsaw_time(frame: pd.DataFrame) -> pd.Series:
    return frame["timestamp"].dt.tz_convert(timegrid.WARSAW).dt.tz_localize(None).rename(None)


def _last_week(release: Release, tables: dict[str, pd.DataFrame]) -> Section:
    full, ex_ante = tables["full"], tables.get("ex_ante")
    last_day = max(frame["delivery_date"].iloc[-1] for frame in (full, ex_ante) if frame is not None)
    is_to_come = str(last_day) > release.facts["newest_auction"]

    def recent(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame["delivery_date"] >= last_day - 7 * timegrid.DAY]

    price = full[full["delivery_date"] == last_day][release.target].dropna()
    if len(price):
        lowest, highest = pd.Timestamp(price.idxmin()), pd.Timestamp(price.idxmax())
        text = (
            f"On {last_day}, which is shaded, the price averages {price.mean():.2f} PLN/MWh. Its lowest hour is "
            f"{price.min():.2f} at {lowest:%H:%M}, and its highest {price.max():.2f} at {highest:%H:%M}."
        )
    elif is_to_come:
        text = f"{last_day}, which is shaded, has no price yet.{_readiness(release, last_day)}"
    else:
        text = f"The price of {last_day}, which is shaded, is missing."
    shown = recent(tables.get("full_15min", full))[release.target]
    figure = charts.last_week(shown, None if ex_ante is None else recent(ex_ante), last_day)
    is_tomorrow = is_to_come or last_day > timegrid.local_date(timegrid.now())
    return Section("The last week and tomorrow" if is_tomorrow else "The last week", text, figure)


def _readiness(release: Release, day: date) -> str:
    next_day = release.facts.get("ex_ante", {}).get("next_day")
    if not next_day or next_day["day"] != str(day):
        return ""
    return " It is ready to forecast." if next_day["ready"] else f" It lacks {some(next_day['missing'], 6)}."


def _by_year(full: pd.DataFrame, target: str) -> Section:
    is_working_day = (full["day_of_week"] < 5) & (full["is_holiday"] == 0)
    prices = pd.DataFrame(
        {"all": full[target], "peak": full[target].where(is_working_day & full["hour"].isin(_PEAK_HOURS))}
    )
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
    yield Section(
        "Price history", "Daily mean, within each day's lowest and highest hour.", charts.history(full[target])
    )
    yield Section("Price distribution", summary, charts.distribution(price), wide=False)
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


def _means_of_whole_days(full: pd.DataFrame) -> pd.DataFrame:
    """The newest day usually has only its night, whose mean would look like a collapse of the load."""
    days = full.drop(columns=list(KEYS)).resample("D")
    return days.mean().where(days.count() >= _SHORTEST_DAY_HOURS)


def _drivers(release: Release, full: pd.DataFrame) -> Iterator[Section]:
    is_long = full["delivery_date"].nunique() > _MOST_DAYS_SHOWN_SINGLY
    means = _means_of_whole_days(full)
    if is_long:
        means = means.resample("W").mean()
    per = "Weekly means" if is_long else "Daily means"
    units = {field["name"]: field.get("unit", "") for field in release.fields("full")}
    outages = f"{per} of the generating capacity lost to plant causes and to network causes."
    yield Section("Load", f"{per}.", charts.lines(means[["load"]], "MW"), wide=False)
    yield Section("Outages", outages, charts.lines(means[list(in_group("losses"))], "MW"), wide=False)
    yield Section("Generation mix", f"{per}.", charts.mix(means), wide=False)
    yield Section("Cross-border flows", f"{per}. Positive is into Poland.", charts.flows(means), wide=False)
    yield Section("Weather", f"{per} over the four cities.", charts.weather(means), wide=False)
    yield Section("Fuels", f"{per}.", charts.panels(means[_FUELS], units), wide=False)


def _coverage(tables: dict[str, pd.DataFrame]) -> Iterator[Section]:
    text = (
        "A month is red if it has a null, and otherwise shows its commonest flag other than observed. "
        f"The colour is pale if that flag is on under {PALE_BELOW:.0%} of the hours."
    )
    key = {name: FLAG_COLOURS[name] for name in stored_flag_names(timegrid.HOUR)}
    for name, flags in (("full", "flags"), ("ex_ante", "ex_ante_flags")):
        if flags in tables:
            chart = coverage_chart(tables[flags].drop(columns=[*KEYS, VINTAGE], errors="ignore"))
            yield Section(f"Coverage of {name}", text, chart, key=key)


def _findings(findings: Sequence[Finding]) -> Section:
    return Section(
        "Findings of the checks",
        "" if findings else "None.",
        header=("Severity", "Check", "Column", "Period", "Provider", "Finding", "Reason in rdnset.toml"),
        rows=[
            (f.severity, f.check, f.column, f.period, ", ".join(f.providers), f.message, f.accepted) for f in findings
        ],
    )


def _credits(release: Release) -> Section:
    return Section(
        "Credits",
        "The data were processed.",
        header=("Credit", "Terms", "Retrieved by"),
        rows=[(source["credit"], source["licence"], source["retrieved_last"]) for source in release.package["sources"]],
    )

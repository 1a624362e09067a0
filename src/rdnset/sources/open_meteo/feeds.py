"""Requests to Open-Meteo: measured weather, ECMWF's single runs, and the two-day-old forecasts behind those."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from functools import partial

from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.catalog.series import CITIES, SERIES, in_group
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.config.settings import Settings
from rdnset.sources.common.feed import QUICK_DAYS, Credentials, Feed, Host, Refusal
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.common.replies import load_json
from rdnset.sources.open_meteo import parser, runs
from rdnset.sources.open_meteo.runs import ModelRun

# All its addresses share these allowances.
_HOST = Host(name="open-meteo.com", pause=0.5, timeout=60, allowances=((60, 600), (3600, 5_000), (86_400, 10_000)))
_FIRST_RUN = date(2024, 3, 14)
_RUN_DELAY = timedelta(hours=6)  # no run is served sooner after its start
_FORECASTS = in_group("weather forecast")


def _refusal(status: int, text: str) -> Refusal | None:
    # With several places in one request, a missing run is noticed only after the status 200 has been sent.
    if status in (200, 400) and re.search("The requested model run is not available|modelRunUnavailable", text):
        return Refusal("empty")
    if status == 429:
        return Refusal("exhausted") if "Hourly" in text or "Daily" in text else Refusal("retry", 61)
    return None


def _authorise(url: str, settings: Settings) -> Credentials | None:
    if not settings.open_meteo_key:
        return None
    paid_url = url.replace("https://", "https://customer-", 1)
    return Credentials(url=paid_url, header="X-Api-Key", secret=settings.open_meteo_key)


def _without_timing(page: bytes) -> bytes:
    return re.sub(rb'"generationtime_ms": ?[0-9.eE+-]+', b"", page)


def _weight(days: int) -> float:
    """Each place counts as one call for every 10 variables and 14 days. A request takes one day more than it needs."""
    return len(CITIES) * max(1, len(parser.VARIABLES) / 10 * (days + 1) / 14)


_feed = partial(Feed, host=_HOST, weight=_weight, refusal=_refusal, authorise=_authorise, essence=_without_timing)


def _url(address: str, period: str, suffix: str = "") -> str:
    """It never names a `timezone`, which Open-Meteo would apply as one fixed offset."""
    latitudes = ",".join(str(city.latitude) for city in CITIES.values())
    longitudes = ",".join(str(city.longitude) for city in CITIES.values())
    variables = ",".join(variable + suffix for variable in parser.VARIABLES)
    return (
        f"https://{address}?latitude={latitudes}&longitude={longitudes}"
        f"&{period}&timeformat=unixtime&wind_speed_unit=ms&hourly={variables}"
    )


def _archive_url(first: date, last: date, now: datetime) -> str:
    """Its dates are UTC, where a Warsaw day starts on the date before."""
    end = min(last, now.astimezone(UTC).date())
    return _url("archive-api.open-meteo.com/v1/archive", f"start_date={first - DAY}&end_date={end}")


def _previous_runs_url(first: date, last: date, now: datetime) -> str:
    period = f"start_date={first - DAY}&end_date={last}"
    return _url("previous-runs-api.open-meteo.com/v1/forecast", period, parser.FORECAST_SUFFIX)


def _read(series: tuple[str, ...], pages: Sequence[bytes], hints: Hints) -> Reading:
    reading = parser.read_json(load_json(pages[0]), hints)
    if lacking := sorted(set(series) - {samples.series for samples in reading.samples}):
        raise ReadError(f"the reply lacks {lacking[0]}. The format may have changed.")
    return reading


def _single_run(name: str, run: ModelRun, preference: int) -> Feed:
    def reach(now: datetime) -> tuple[date, date]:
        newest_start = now.astimezone(UTC) - _RUN_DELAY - timedelta(hours=run.hour)
        newest_day = min(newest_start.date() + run.days_before * DAY, timegrid.local_date(now) + DAY)
        return _FIRST_RUN + run.days_before * DAY, newest_day

    def url(first: date, last: date, now: datetime) -> str:
        period = f"models=ecmwf_ifs&run={run.start_for(first):%Y-%m-%dT%H:%M}&forecast_days={run.days_before + 1}"
        return _url("single-runs-api.open-meteo.com/v1/forecast", period)

    return _feed(
        name=name,
        provider=run.provider,
        series=_FORECASTS,
        reach=reach,
        url=url,
        read=partial(runs.read_pages, run),
        max_days=1,
        patience_days=0,
        is_final=True,
        preference=preference,
        quick_days=QUICK_DAYS,
        seconds=1.5,
    )


FEEDS = (
    _feed(
        name="weather",
        provider="open-meteo",
        series=in_group("weather"),
        reach=lambda now: (limits.FIRST_DAY, timegrid.local_date(now)),
        url=_archive_url,
        read=partial(_read, in_group("weather")),
        max_days=366,
        block_months=12,
        recent_days=8,  # the last seven days are provisional
        urgency=1,
        seconds=2,
    ),
    _single_run("ecmwf-run", ModelRun(provider="ecmwf", days_before=1, hour=0), preference=0),
    _single_run("ecmwf-older-run-18", ModelRun(provider="ecmwf-older", days_before=2, hour=18), preference=0),
    _single_run("ecmwf-older-run-12", ModelRun(provider="ecmwf-older", days_before=2, hour=12), preference=1),
    _single_run("ecmwf-older-run-00", ModelRun(provider="ecmwf-older", days_before=2, hour=0), preference=2),
    _feed(
        name="weather-forecast",
        provider="open-meteo",
        series=_FORECASTS,
        reach=lambda now: (SERIES[_FORECASTS[0]].since or limits.FIRST_DAY, timegrid.local_date(now) + DAY),
        url=_previous_runs_url,
        read=partial(_read, _FORECASTS),
        max_days=366,
        block_months=12,
        recent_days=8,
        seconds=2,
    ),
)

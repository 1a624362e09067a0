"""Requests to ENTSO-E's API. They are made only for a user who has given a token."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from functools import partial

from rdnset.catalog.series import BORDERS, FIRST_DAY, LEAD_IN_FROM, SOLAR_FROM, in_group
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.config.settings import Settings
from rdnset.sources.common.feed import QUICK_DAYS, Credentials, Feed, Host, Refusal
from rdnset.sources.entsoe import api, areas
from rdnset.sources.entsoe.areas import GERMAN_SPLIT, POLAND
from rdnset.sources.entsoe.document import SEQUENCE

_HOST = Host(name="web-api.tp.entsoe.eu", pause=0.2, timeout=120)  # it allows 400 requests a minute
_MOST_DAYS = 27  # it allows 28 days counted in UTC, which 28 of Warsaw's exceed in autumn
_BAN_SECONDS = 600


def _authorise(url: str, settings: Settings) -> Credentials | None:
    if not settings.entsoe_token:
        return None
    return Credentials(url=url, header="SECURITY_TOKEN", secret=settings.entsoe_token)


def _reason(text: str) -> str:
    found = re.search(r"<(?:\w+:)?text>([^<]*)", text)
    if found:
        return found[1].strip()
    return "" if text.startswith("<") else text


def _refusal(status: int, text: str) -> Refusal | None:
    if status == 400 and _reason(text).startswith(api.NO_DATA):
        return Refusal("empty")
    return Refusal("retry", _BAN_SECONDS) if status == 429 else None


def _without_stamps(page: bytes) -> bytes:
    """Each reply has its own number and time of making."""
    return re.sub(rb"<(mRID|[\w.]*createdDateTime)>[^<]*", b"", page)


def _url(query: str, first: date, last: date, now: datetime) -> str:
    start, end = (timegrid.to_time(int(timegrid.midnight(timegrid.day_number(day)))) for day in (first, last + DAY))
    return f"https://{_HOST.name}/api?{query}&periodStart={start:%Y%m%d%H%M}&periodEnd={end:%Y%m%d%H%M}"


def _tomorrow_from(hour: int, first: date = LEAD_IN_FROM) -> Callable[[datetime], tuple[date, date]]:
    return lambda now: (first, timegrid.last_published(now, hour) + DAY)


def _measured_reach(now: datetime) -> tuple[date, date]:
    """Today is never whole, so asking for it would cost a request for each series on every run."""
    return LEAD_IN_FROM, timegrid.last_published(now, 5) - DAY


def _measured(name: str, series: tuple[str, ...], query: str, process: str | None = None) -> Feed:
    return Feed(
        name=f"entsoe-{name.replace('_', '-')}",
        provider="entsoe",
        host=_HOST,
        series=series,
        reach=_measured_reach,
        url=partial(_url, f"{query}&processType={process}" if process else query),
        read=partial(api.read_pages, process),
        max_days=_MOST_DAYS,
        revised_days=32,
        recheck_days=7,
        may_cut=True,
        refusal=_refusal,
        error_text=_reason,
        authorise=_authorise,
        essence=_without_stamps,
    )


def _price(series: str) -> Feed:
    def url(first: date, last: date, now: datetime) -> str:
        zone = areas.price_zone(series, first)
        query = f"documentType=A44&in_Domain={zone}&out_Domain={zone}&contract_MarketAgreement.type=A01"
        if zone == areas.GERMANY_LUXEMBOURG:
            query += f"&{SEQUENCE}=1"  # the coupled auction, and not EXAA's
        return _url(query, first, last, now)

    return replace(
        _measured(series, (series,), ""),
        reach=_tomorrow_from(14),
        url=url,
        seams=(GERMAN_SPLIT,) if series == "price_de" else (),
        recent_days=2,
        revised_days=None,
    )


def _forecast(name: str, series: tuple[str, ...], query: str, due_hour: int) -> Feed:
    feed = _measured(name, series, query, api.DAY_AHEAD)
    return replace(feed, reach=_tomorrow_from(due_hour, FIRST_DAY), recent_days=0, revised_days=None)


def _flow(border: str) -> Feed:
    """Flows are not netted, so the reply has two pages: the flow into Poland, and then the flow out of it."""
    inward = f"in_Domain={POLAND}&out_Domain={areas.BORDER_AREAS[border]}"
    outward = f"in_Domain={areas.BORDER_AREAS[border]}&out_Domain={POLAND}"

    def next_page(url: str, body: bytes) -> str | None:
        has_data = not api.says_no_data(body)
        return url.replace(inward, outward) if inward in url and has_data else None

    feed = _measured(f"flow-{border}", (f"net_import_{border}",), f"documentType=A11&{inward}")
    return replace(feed, next_page=next_page, pages=2, urgency=-1, quick_days=QUICK_DAYS)


_LOAD_QUERY = f"documentType=A65&outBiddingZone_Domain={POLAND}"
_GENERATION = _measured("generation", in_group("generation"), f"documentType=A75&in_Domain={POLAND}", api.ACTUAL)
_LATE_PLAN = _forecast("late-plan", in_group("late plan", optional=True), f"documentType=A69&in_Domain={POLAND}", 18)

FEEDS = (
    replace(_price("fixing_ii_price"), urgency=1),
    _measured("load", ("load",), _LOAD_QUERY, api.ACTUAL),
    _forecast("load-forecast", ("load_forecast",), _LOAD_QUERY, 9),
    replace(_GENERATION, seams=(SOLAR_FROM,)),
    *(_flow(border) for border in BORDERS),
    replace(_LATE_PLAN, seams=(SOLAR_FROM,), urgency=-2, quick_days=QUICK_DAYS),
    *(replace(_price(series), urgency=-2, quick_days=QUICK_DAYS) for series in in_group("neighbours", optional=True)),
)

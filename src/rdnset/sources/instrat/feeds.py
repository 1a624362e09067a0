"""Requests to Instrat's API: hourly fixings, gas, CO2 and coal."""

from datetime import date, datetime
from functools import partial

from rdnset.basics import limits
from rdnset.catalog.series import LEAD_IN_FROM, QUARTER_SEAM
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.sources.common.feed import Feed, Host
from rdnset.sources.instrat import parser

_HOST = Host(name="energy-api.instrat.pl", pause=1, timeout=60)
_feed = partial(Feed, provider="instrat", host=_HOST, seconds=2)
_ALL_DAYS = 5_000  # a daily series is small enough to come in one reply


def _url(path: str, first: date, last: date, now: datetime) -> str:
    end = last + DAY  # it is excluded
    return f"https://{_HOST.name}/api/{path}?date_from={first:%d-%m-%Y}T00:00:00Z&date_to={end:%d-%m-%Y}T00:00:00Z"


def _through_today(now: datetime) -> tuple[date, date]:
    return limits.FIRST_DAY, timegrid.local_date(now)


def _price_reach(now: datetime) -> tuple[date, date]:
    """From QUARTER_SEAM on it has only a flat price, which is neither fixing."""
    return LEAD_IN_FROM, min(QUARTER_SEAM - DAY, timegrid.last_published(now, 14) + DAY)


def _coal_reach(now: datetime) -> tuple[date, date]:
    """A month's index comes about two months after its 1st, so there is no use in asking much sooner."""
    return limits.FIRST_DAY, (timegrid.local_date(now) - 55 * DAY).replace(day=1)


FEEDS = (
    _feed(
        name="instrat-prices",
        series=("fixing_i_price", "fixing_i_volume", "fixing_ii_price"),
        reach=_price_reach,
        url=partial(_url, "prices/energy_price_rdn_hourly"),
        read=parser.read_prices_reply,
        max_days=366,
        block_months=12,
        recent_days=2,
    ),
    _feed(
        name="instrat-gas",
        series=("gas_price",),
        reach=_through_today,
        url=partial(_url, "prices/gas_price_rdn_daily"),
        read=parser.read_index_reply,
        max_days=_ALL_DAYS,
        recent_days=7,
        max_gap=1,
    ),
    _feed(
        name="instrat-co2",
        series=("co2_eur",),
        reach=_through_today,
        url=partial(_url, "prices/co2"),
        read=parser.read_index_reply,
        max_days=_ALL_DAYS,
        recent_days=14,
        max_gap=50,
    ),
    _feed(
        name="instrat-coal",
        series=("coal_price",),
        reach=_coal_reach,
        url=partial(_url, "coal/pscmi_1"),
        read=parser.read_coal_reply,
        max_days=_ALL_DAYS,
        patience_days=130,
        max_gap=31,
    ),
)

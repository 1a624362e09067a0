"""Requests to PSE: its API from 2024-06-14, and its old site for the days before."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from urllib.parse import quote

from rdnset.catalog.series import FIRST_DAY, PSE_SEAM, in_group
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.sources.common.feed import Feed, Host, Refusal
from rdnset.sources.common.layout import Layout
from rdnset.sources.pse import api, balancing, old_site, plans

# It has no known rate limit. Further connections keep the slow report of losses from holding up the others.
_API = Host(name="api.raporty.pse.pl", pause=0.2, timeout=120, connections=3)
_OLD_SITE = Host(name="www.pse.pl", pause=15, timeout=240, slow=True)
_PAGE_ROWS = 100_000  # the most that the API gives. Each feed's `max_days` fits into one such page.
_REWRITTEN_DAYS = 32  # PSE rewrites its measurements for 31 days


def _api_url(report: str, fields: tuple[str, ...], first: date, last: date, now: datetime) -> str:
    """The first field orders the rows."""
    days = quote(f"business_date ge '{first}' and business_date le '{last}'")
    query = f"$filter={days}&$select={','.join(fields)}&$orderby={fields[0]}&$first={_PAGE_ROWS}"
    return f"https://{_API.name}/api/{report}?{query}"


def _report(name: str, entity: api.Entity, series: tuple[str, ...], newest: Callable[[datetime], date]) -> Feed:
    optional = [field for field in entity.optional if field != "alias_sire"]  # only a saved report has that one
    return Feed(
        name=name,
        provider="pse",
        host=_API,
        series=series,
        reach=lambda now: (PSE_SEAM, newest(now)),
        url=partial(_api_url, entity.name, ("dtime_utc", *entity.fields, *optional)),
        read=entity.read_pages,
        max_days=366,
        block_months=12,
        may_cut=True,
        next_page=api.next_page,
    )


def _measured(name: str, entity: api.Entity, series: tuple[str, ...], newest: Callable[[datetime], date]) -> Feed:
    return replace(
        _report(name, entity, series, newest),
        max_days=31,
        block_months=1,
        recent_days=1,
        revised_days=_REWRITTEN_DAYS,
        recheck_days=5,
    )


def _days_after_today(count: int) -> Callable[[datetime], date]:
    return lambda now: timegrid.local_date(now) + count * DAY


_PRICE = _report("pse-price", api.PRICE, ("fixing_ii_price",), lambda now: timegrid.last_published(now, 14) + DAY)
_LOAD = _measured("pse-load", api.LOAD, ("load", "load_forecast"), _days_after_today(1))
_LOSSES = _measured("pse-losses", api.LOSSES, in_group("losses"), _days_after_today(-1))
_LATE_PLAN = _report(
    "pse-late-plan",
    plans.LATE_PLAN,
    in_group("late plan", optional=True),
    lambda now: timegrid.last_published(now, 15, 30) + DAY,
)
_BALANCING = _report(
    "pse-balancing",
    balancing.PRICE_COST,
    ("cen", "imbalance_volume"),
    lambda now: timegrid.last_published(now, 14) - DAY,
)
_PLAN = Feed(
    name="pse-plan",
    provider="pse",
    host=_API,
    series=in_group("plan", optional=True),
    reach=lambda now: (PSE_SEAM, timegrid.local_date(now) + 2 * DAY),
    url=partial(_api_url, plans.PLAN_NAME, plans.PLAN_FIELDS),
    read=plans.read_plan_pages,
    max_days=366,
    block_months=12,
    days_ahead=1,  # so that the afternoon before leaves a version in reserve, should the morning's run fail
    recent_days=0,
    urgency=2,  # PSE overwrites it, so it counts only if it is fetched by the cut-off
    may_cut=True,
    next_page=api.next_page,
)


def _old_report(name: str, code: str, layout: Layout, series: tuple[str, ...], urgency: int) -> Feed:
    def url(first: date, last: date, now: datetime) -> str:
        return f"https://{_OLD_SITE.name}/getcsv/-/export/csv/{code}/data_od/{first:%Y%m%d}/data_do/{last:%Y%m%d}"

    return Feed(
        name=name,
        provider="pse",
        host=_OLD_SITE,
        series=series,
        reach=lambda now: (FIRST_DAY, min(PSE_SEAM, timegrid.local_date(now)) - DAY),
        url=url,
        read=partial(old_site.read_report, layout),
        max_days=31,
        min_days=2,  # it refuses a single day
        block_months=1,
        whole_blocks=True,  # calendar months are the only ranges that are known to work
        urgency=urgency,
        seconds_a_day=2,
        may_cut=True,
        refusal=lambda status, text: Refusal("empty") if status == 404 else None,
    )


FEEDS = (
    replace(_PRICE, recent_days=2, urgency=1),
    replace(_LOAD, recheck_days=0),  # it is small, and the most important of the measurements
    _measured("pse-flows", api.FLOWS, in_group("flows"), _days_after_today(0)),
    _measured("pse-generation", api.GENERATION, in_group("generation"), _days_after_today(0)),
    # It goes last in the lane, because it is slow and no fallback is waiting to hear what it lacks.
    replace(_LOSSES, max_days=20, block_months=0, recent_days=None, seconds=12, urgency=-1),
    _PLAN,
    replace(_LATE_PLAN, recent_days=-1),
    # Corrections go on for months. Those after the first five weeks come with the sweep.
    replace(_BALANCING, max_days=92, block_months=3, revised_days=35, recheck_days=5),
    _old_report("pse-old-losses", "PL_WYK_UBYTKI", old_site.LOSSES, in_group("losses"), 1),  # no one else has them
    _old_report("pse-old-load", "PL_WYK_KSE", old_site.LOAD, ("load",), 0),
    _old_report("pse-old-flows", "PL_WYK_WYM", old_site.FLOWS, in_group("flows"), 0),
    replace(_old_report("pse-old-balancing", "PL_CENY_ROZL_RB", balancing.OLD_PRICES, ("cros",), -1), quick_days=0),
)

"""Requests to Energy-Charts: the neighbours' prices, and the fallback for Poland's price and grid data."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import partial

from rdnset.catalog.series import LEAD_IN_FROM, in_group
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.sources.common.feed import QUICK_DAYS, Feed, Host, Refusal
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.common.replies import load_json
from rdnset.sources.energy_charts import parser
from rdnset.sources.entsoe.areas import GERMAN_SPLIT

# Two requests a minute for each path. The prices of all zones, Poland's too, have one path.
_HOST = Host(name="api.energy-charts.info", pause=31, timeout=90, paced_by_feed=True)
_ZONES = {"price_de": "DE-LU", "price_cz": "CZ", "price_se4": "SE4", "price_sk": "SK", "price_lt": "LT"}


def _refusal(status: int, text: str) -> Refusal | None:
    return Refusal("doubtful") if status == 404 else None  # it says "no content available" in outages too


_feed = partial(Feed, provider="energy-charts", host=_HOST, max_days=366, block_months=12, seconds=3, refusal=_refusal)


def _url(query: str, first: date, last: date, now: datetime) -> str:
    return f"https://{_HOST.name}/{query}&start={first}&end={last}"


def _read(shape: str, pages: Sequence[bytes], hints: Hints) -> Reading:
    return parser.read_document(load_json(pages[0]), shape)


def _price_reach(now: datetime) -> tuple[date, date]:
    return LEAD_IN_FROM, timegrid.last_published(now, 14) + DAY


def _measured_reach(now: datetime) -> tuple[date, date]:
    return LEAD_IN_FROM, timegrid.last_published(now, 5) - DAY


def _neighbour(series: str) -> Feed:
    def url(first: date, last: date, now: datetime) -> str:
        zone = _ZONES[series]
        if zone == "DE-LU" and first < GERMAN_SPLIT:
            zone = "DE-AT-LU"
        if zone == "LT":
            last += DAY  # Lithuania's day ends an hour before Warsaw's
        return _url(f"price?bzn={zone}", first, last, now)

    return _feed(
        name=f"energy-charts-{series.replace('_', '-')}",
        series=(series,),
        reach=_price_reach,
        url=url,
        read=lambda pages, hints: parser.read_document(load_json(pages[0]), "price", series=series),
        seams=(GERMAN_SPLIT,) if series == "price_de" else (),
        recent_days=2,
        urgency=-1,
        quick_days=QUICK_DAYS,
    )


FEEDS = (
    _feed(
        name="energy-charts-price",
        series=("fixing_ii_price",),
        reach=_price_reach,
        url=partial(_url, "price?bzn=PL"),
        read=partial(_read, "price"),
        min_days=7,  # enough to tell EUR from PLN
        recent_days=2,
    ),
    _feed(
        name="energy-charts-power",
        series=(*in_group("generation"), "load"),
        reach=_measured_reach,
        url=partial(_url, "public_power?country=pl"),
        read=partial(_read, "production_types"),
        recent_days=7,
    ),
    _feed(
        name="energy-charts-flows",
        series=in_group("flows"),
        reach=_measured_reach,
        url=partial(_url, "cbpf?country=pl"),
        read=partial(_read, "countries"),
        recent_days=7,
    ),
    *(_neighbour(series) for series in in_group("neighbours", optional=True)),
)

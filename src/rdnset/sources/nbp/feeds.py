"""Requests to the National Bank of Poland, one feed a currency."""

import re
from datetime import date, datetime

from rdnset.basics import limits
from rdnset.catalog.series import in_group
from rdnset.clock import timegrid
from rdnset.sources.common.feed import Feed, Host, Refusal
from rdnset.sources.common.replies import load_json
from rdnset.sources.nbp import parser


def _refusal(status: int, text: str) -> Refusal | None:
    if status == 404:
        return Refusal("empty" if "Brak danych" in text else "retry")
    limit = re.search(r"limit (\d{1,3}) dni", text, re.IGNORECASE)
    return Refusal("shorter", int(limit[1])) if status == 400 and limit else None


def _feed(series: str) -> Feed:
    code = series.removeprefix("pln_")

    def url(first: date, last: date, now: datetime) -> str:
        return f"https://api.nbp.pl/api/exchangerates/rates/a/{code}/{first}/{last}/?format=json"

    return Feed(
        name=f"nbp-{code}",
        provider="nbp",
        host=Host(name="api.nbp.pl", pause=0.5),
        series=(series,),
        reach=lambda now: (limits.FIRST_DAY, timegrid.local_date(now)),
        url=url,
        read=lambda pages, hints: parser.read_currency(load_json(pages[0]), [code]),
        max_days=367,
        block_months=12,
        max_gap=5,
        refusal=_refusal,
    )


FEEDS = tuple(_feed(series) for series in in_group("fx", optional=True))

"""Providers for respx to play, and ways to look at what a fetch did."""

import json
import re
from pathlib import Path

import httpx
import numpy as np
import pandas as pd

import formats as f
from rdnset.archive.store import Archive
from rdnset.catalog.providers import PROVIDERS
from support import rdnset

MIRROR = "http://127.0.0.1:9"
JANUARY = ("--start", "2025-01-20", "--end", "2025-01-31")
HTML = httpx.Response(200, html="<html>Maintenance</html>")


def only(*providers, extra=""):
    lines = [f'"{name}" = {str(name in providers).lower()}' for name in PROVIDERS]
    Path("rdnset.toml").write_text("\n".join([extra, "[providers]", *lines]))


def days_of(request):
    first, last = re.findall(r"\d{4}-\d\d-\d\d", str(request.url))[:2]
    return first, last


def nbp(request, mid=4.0):
    rates = [{"effectiveDate": str(day.date()), "mid": mid} for day in pd.bdate_range(*days_of(request))]
    return httpx.Response(200, json={"code": request.url.path.split("/")[-4].upper(), "rates": rates})


def after(*failures, then=nbp):
    left = list(failures)

    def handler(request):
        failure = left.pop(0) if left else None
        if isinstance(failure, Exception):
            raise failure
        return failure or then(request)

    return handler


def held(name):
    return next(series for series in rdnset("status", "--json").json["series"] if series["name"] == name)


def value(column, time):
    return rdnset("explain", column, time, "--json").json["value"]


def kinds():
    return [entry.kind for entry in Archive(Path("rdnset-data")).entries]


def generation_rows(request, hard_coal="9000,5"):
    quarters = f.hours(*days_of(request), "15min").repeat(8)
    codes = np.resize(["B01", "B02", "B03", "B04", "B05", "B06", "B16", "B19"], len(quarters))
    return f.pse_api_rows(quarters, alias_entsoe=codes, value=np.where(codes == "B05", hard_coal, "100,0"))


def pse(request):
    return httpx.Response(200, json={"value": generation_rows(request)})


def energy_charts(request):
    index = f.hours(*days_of(request))
    names = [
        "Biomass",
        "Fossil brown coal / lignite",
        "Fossil coal-derived gas",
        "Fossil gas",
        "Fossil hard coal",
        "Fossil oil",
        "Solar",
        "Wind onshore",
    ]
    series = [{"name": name, "data": [700] * len(index)} for name in names]
    return httpx.Response(200, json={"unix_seconds": index.as_unit("s").asi8.tolist(), "production_types": series})


def asked_ranges(route):
    return [days_of(call.request) for call in route.calls]


def length_of(request):
    first, last = map(pd.Timestamp, days_of(request))
    return (last - first).days + 1


def lifelike(index, level=400):
    """Values that no check doubts: they follow the time of day, and no two days are alike."""
    hours = f.hour_numbers(index)
    return (level * (1 + 0.2 * np.sin((hours % 24 - 9) * np.pi / 12) + 0.05 * np.sin(hours**2 % 1009))).round(2)


def datahub(request, since="2016-01-01", contract="Fix_1"):
    """Its filter is on the trading day. Each price is its hour in UTC."""
    index = f.hours(*(pd.Timestamp(day) + pd.Timedelta(days=1) for day in days_of(request)))
    index = index[index >= pd.Timestamp(since, tz=f.WARSAW)]
    page = index[100 * (int(request.url.params["page"]) - 1) :][:100]
    quotes = json.loads(f.datahub_reply(page, page.hour))
    for quote in quotes:
        quote["attributes"].append({"name": "contract", "value": contract})
    return httpx.Response(200, json={"data": quotes})


def tge(request):
    trading_day = pd.to_datetime(request.url.params["dateShow"], dayfirst=True)
    return httpx.Response(200, content=f.tge_page(f"{trading_day + pd.Timedelta(days=1):%Y-%m-%d}"))


def stored_bytes():
    return sum(path.stat().st_size for path in Path("rdnset-data/archive/raw").rglob("*.gz"))


def versions(series, provider):
    """The newest values that the archive holds, with their marks, by UTC hour."""
    rows = Archive(Path("rdnset-data")).history().versions[series, provider].newest()
    hours = pd.to_datetime(rows.slot.astype("int64") * 3600, unit="s", utc=True)
    return pd.DataFrame({"value": rows.value, "marks": rows.marks}, index=hours)

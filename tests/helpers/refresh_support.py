"""A data folder for `refresh` whose data come by import, and whose providers have nothing to add."""

import json
from datetime import date, timedelta
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import pytest
import respx

import formats as f
from rdnset.catalog.providers import PROVIDERS
from support import rdnset, with_own

MIRROR = "http://127.0.0.1:9"
FIRST = "2026-01-01"


@pytest.fixture(name="providers", autouse=True)
def silent_providers(monkeypatch, clock):
    monkeypatch.setenv("RDNSET_MIRROR", MIRROR)
    monkeypatch.setenv("RDNSET_PACE", "0")
    clock("2026-01-20T09:30+01:00")
    switch_on()
    with respx.mock(assert_all_called=False) as router:
        router.get(url__startswith=f"{MIRROR}/api.raporty.pse.pl").respond(json={"value": []})
        router.get(url__startswith=f"{MIRROR}/datahub").respond(json=[])
        router.get(url__startswith=f"{MIRROR}/api.nbp.pl").mock(side_effect=httpx.ConnectError("refused"))
        yield router


def switch_on(*providers, extra=""):
    lines = [f'"{name}" = false' for name in PROVIDERS if name not in providers]
    Path("rdnset.toml").write_text("\n".join([extra, f"[fetch]\nstart = {FIRST}\n[providers]", *lines]))


def series(level, first, last):
    index = f.hours(first, last)
    noise = np.random.default_rng([level, index[0].day]).uniform(0.995, 1.005, len(index))
    shape = 1 - 0.04 * np.cos(np.pi * (index.tz_convert("Europe/Warsaw").hour - 2) / 12)
    return pd.Series(level * shape * noise, index).round(2)


def prices(first=FIRST, last="2026-01-20"):
    with_own(series(400, first, last), "fixing_i_price")


def pointer(name):
    return Path(f"rdnset-data/releases/{name}.txt").read_text().strip()


def grid_data(through):
    """All that PSE gives but the load forecast. Fixing II reaches one day further."""
    with_own(series(410, FIRST, str(date.fromisoformat(through) + timedelta(days=1))), "fixing_ii_price")
    frame = {
        name: series(100, FIRST, through) for name in (f"net_import_{b}" for b in ("de", "cz", "sk", "lt", "se", "ua"))
    }
    levels = {"power_loss": 7000, "network_loss": 100, "hard_coal": 9000, "lignite": 4000, "gas": 2000, "wind": 3000}
    levels |= {"coal_derived": 60, "oil": 190, "biomass": 240, "load": 19_000}
    frame |= {name: series(level, FIRST, through) for name, level in levels.items()}
    frame["solar"] = frame["load"] * 0 + np.clip(900 - 300 * np.abs(frame["load"].index.hour - 10.5), 0, None)
    frame["solar"] *= frame["load"] / 19_000
    pd.DataFrame(frame).to_csv("grid.csv", index_label="start")
    rdnset("import", "--own", "grid.csv")


def gauges(*options):
    lines = rdnset("status", "--prometheus", *options).out.splitlines()
    return dict(line.removeprefix("rdnset_").split() for line in lines if not line.startswith("#"))


def logged(folder="rdnset-data"):
    return [json.loads(line) for line in Path(folder, "refresh.log").read_text().splitlines()]

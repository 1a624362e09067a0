"""The sample's further series: PSE's plans and imbalance prices, and two neighbours' prices. All are made up."""

import numpy as np
import pandas as pd

WARSAW = "Europe/Warsaw"
FIRST, PLANS_IN_TIME_FROM = (pd.Timestamp(day, tz=WARSAW) for day in ("2024-06-14", "2024-08-01"))
CEN_FROM = pd.Timestamp("2024-10-01", tz=WARSAW)
STAMP = "%Y-%m-%d %H:%M:%S"


def further_series(hourly):
    """By UTC hour, from the values of `make_sample.market()`."""
    hourly = hourly[hourly.index >= FIRST]
    rng = np.random.default_rng(20240615)

    def noise(size):
        return size * pd.Series(rng.standard_normal(len(hourly)), hourly.index).ewm(span=8).mean() * 3

    wind, solar = hourly["wind"] * (1 + noise(0.05)), hourly["solar"] * (1 + noise(0.04))
    series = {
        "wind_forecast": wind * (1 + noise(0.02)),
        "solar_forecast": solar * (1 + noise(0.02)),
        "outage_forecast": hourly["power_loss"] - 600 + noise(100),
        "capacity_surplus_forecast": 30_000 + wind + solar - hourly["load"] - hourly["power_loss"],
        "wind_forecast_late": wind,
        "solar_forecast_late": solar,
        "price_de": hourly["fixing_ii_price"] / 4.3 - 12 + noise(6),
        "price_cz": hourly["fixing_ii_price"] / 4.3 - 8 + noise(5),
        "imbalance_volume": noise(200),
    }
    series["cen"] = hourly["fixing_ii_price"] - 0.4 * series["imbalance_volume"]
    return pd.DataFrame(series).round()


def _by_quarters(hours):
    quarters = hours.reindex(pd.date_range(hours.index[0], periods=4 * len(hours), freq="15min"), method="ffill")
    return quarters, (quarters.index + pd.Timedelta(minutes=15)).strftime(STAMP)


def files(hourly):
    """Names and columns. Each file ends where its provider would on the sample's last morning."""
    series = further_series(hourly)
    day = series.index.tz_convert(WARSAW).tz_localize(None).normalize()

    def until(days_before_the_last):
        return series[day <= day[-1] - pd.Timedelta(days=days_before_the_last)]

    # The first weeks' rows were overwritten on the day of delivery, so they stay out of ex_ante.
    issued = np.where(
        series.index >= PLANS_IN_TIME_FROM, day - pd.Timedelta("15:48:00"), day + pd.Timedelta("20:30:00")
    )
    yield (
        "pse-plan",
        {
            "plan_dtime_utc": (series.index + pd.Timedelta(hours=1)).strftime(STAMP),
            "publication_ts": pd.DatetimeIndex(issued).strftime(STAMP),
            "fcst_wi_tot_gen": series["wind_forecast"],
            "fcst_pv_tot_gen": series["solar_forecast"],
            "planned_restr_mwe_avail_shutdown": series["outage_forecast"],
            "surplus_cap_avail_tso": series["capacity_surplus_forecast"],
        },
    )

    late, ends = _by_quarters(until(1))
    yield (
        "pse-late-plan",
        {"dtime_utc": ends, "gen_wi": late["wind_forecast_late"], "gen_fv": late["solar_forecast_late"]},
    )

    balancing, ends = _by_quarters(until(3)[CEN_FROM:])
    cen = balancing["cen"] + np.resize([12, -4, -16, 8], len(balancing))
    yield "pse-imbalance", {"dtime_utc": ends, "cen_cost": cen, "imb_energy": balancing["imbalance_volume"] / 4}

    prices, form = until(1), "%d.%m.%Y %H:%M"
    periods = prices.index.strftime(form) + " - " + (prices.index + pd.Timedelta(hours=1)).strftime(form)
    for zone, area in (("de", "BZN|DE-LU"), ("cz", "BZN|CZ")):
        columns = {"MTU (UTC)": periods, "Area": area, "Day-ahead Price (EUR/MWh)": prices[f"price_{zone}"]}
        yield f"entsoe-prices-{zone}", columns

"""Write sample_data/: a small synthetic market in the providers' file formats.

    python tools/make_sample.py

Every number is made up, from a fixed seed. The days span PSE's seam of 2024-06-14 and the 25-hour day of 2024-10-27.
Nothing here uses rdnset, so the tests can take `market()` as the truth that a build must give back.
"""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd

import make_sample_inputs

FOLDER = Path(__file__).resolve().parent.parent / "sample_data"
WARSAW = "Europe/Warsaw"
FIRST, SEAM, END = (pd.Timestamp(day, tz=WARSAW) for day in ("2024-05-20", "2024-06-14", "2024-11-11"))
HOLIDAYS = ("2024-05-30", "2024-08-15", "2024-11-01")
CITIES = {"waw": (52.23, 21.01), "ksz": (54.19, 16.17), "krk": (50.06, 19.94), "bab": (52.16, 15.83)}
BORDERS = {
    "cz": ("CEPS", "Czechy"),
    "sk": ("SEPS", "Słowacja"),
    "de": ("50HzT", "Niemcy"),
    "se": ("SVK", "Szwecja"),
    "ua": ("UA", "Ukraina"),
    "lt": ("LIT", "Litwa"),
}
FUELS = {
    "biomass": "Biomass",
    "lignite": "Fossil Brown coal/Lignite",
    "coal_derived": "Fossil Coal-derived gas",
    "gas": "Fossil Gas",
    "hard_coal": "Fossil Hard coal",
    "oil": "Fossil Oil",
    "solar": "Solar",
    "wind": "Wind Onshore",
    "hydro_run_of_river": "Hydro Run-of-river and poundage",
}
# So that the demo shows its flags: (column, first hour, hours left out of the files)
GAPS = (("load", "2024-07-09 10:00", 3), ("power_loss", "2024-09-03 00:00", 24))


def _drift(rng, count, memory):
    """Noise with a standard deviation of 1 that forgets in about `memory` steps."""
    smooth = pd.Series(rng.standard_normal(count + 10 * memory)).ewm(span=memory).mean().to_numpy()[-count:]
    return smooth / smooth.std()


def market():
    """Hourly values by UTC hour, and daily values by day."""
    rng = np.random.default_rng(20240614)
    index = pd.date_range(FIRST, END, freq="h", inclusive="left").tz_convert("UTC")
    local, count = index.tz_convert(WARSAW), len(index)
    clock, season = local.hour.to_numpy(), np.cos(2 * np.pi * (local.day_of_year.to_numpy() - 172) / 365)
    h = {}

    def drift(memory):
        return _drift(rng, count, memory)

    breeze, overcast, warmth = drift(60), drift(40), drift(150)
    for city, (latitude, longitude) in CITIES.items():
        tilt, north = np.radians(23.4) * season, np.radians(latitude)
        angle = np.radians(15 * (index.hour.to_numpy() - 11.5) + longitude)
        sun = np.maximum(np.sin(north) * np.sin(tilt) + np.cos(north) * np.cos(tilt) * np.cos(angle), 0)
        cloud = np.clip(55 + 25 * overcast + 12 * drift(8), 0, 100).round()
        h[f"temp_{city}"] = 10 + 9 * season + 3 * warmth + drift(12) - 4 * np.cos((clock - 3) * np.pi / 12)
        h[f"wind_speed_{city}"] = 5.5 * np.exp(0.3 * breeze + 0.12 * drift(8))
        h[f"cloud_percent_{city}"], h[f"solar_radiation_{city}"] = cloud, (950 * sun * (1 - cloud / 170)).round()

    off = (local.day_of_week >= 5) | local.strftime("%Y-%m-%d").isin(HOLIDAYS)
    shape = np.interp(clock, [0, 3, 5, 8, 13, 16, 19, 21, 24], [-2.6, -3.6, -3, 1.4, 1.7, 1.2, 2.2, 0.9, -2.6])
    expected = 20_300 - 1_200 * season + 1_000 * shape - 2_700 * off + 250 * drift(200)
    h["load_forecast"], h["load"] = expected.round(-1), expected + 220 * drift(20)
    h["solar"] = 11 * np.mean([h[f"solar_radiation_{city}"] for city in CITIES], axis=0)
    h["wind"] = 6_500 * np.tanh(np.mean([h[f"wind_speed_{city}"] for city in CITIES], axis=0) ** 3 / 600)
    rest = h["load"] - h["solar"] - h["wind"]
    for border, (level, share) in zip(
        BORDERS, ((-300, 3), (-350, 2), (700, 7), (350, 2), (-80, 1), (50, 2)), strict=True
    ):
        h[f"net_import_{border}"] = level + share * (rest - 15_000) / 100 + 45 * share * drift(15)
    for fuel, level in (("biomass", 240), ("coal_derived", 60), ("oil", 190), ("hydro_run_of_river", 150)):
        h[fuel] = level * (1 + 0.08 * drift(50))
    others = [*(f"net_import_{border}" for border in BORDERS), "biomass", "coal_derived", "oil", "hydro_run_of_river"]
    thermal = rest - sum(h[name] for name in others) - 0.03 * h["load"]
    h["gas"], h["lignite"] = thermal * (0.12 + 0.01 * drift(70)), thermal * (0.31 + 0.02 * drift(70))
    h["hard_coal"] = thermal - h["gas"] - h["lignite"]
    h["power_loss"], h["network_loss"] = 7_000 + 900 * drift(120), np.maximum(200 * drift(90), 0)
    price = 440 + 0.042 * (rest - 15_000) + 0.02 * (h["power_loss"] - 7_000) + 22 * drift(10)
    price += 0.09 * np.maximum(rest - 20_500, 0) - 0.05 * np.maximum(8_000 - rest, 0)
    h["fixing_i_price"], h["fixing_ii_price"] = price, price + 14 * drift(3)
    h["fixing_i_volume"], h["fixing_ii_volume"] = 3_200 + 0.12 * h["solar"] + 250 * drift(9), 1_200 + 180 * drift(9)

    days = pd.date_range("2024-03-01", END.date(), inclusive="left")
    levels = {"gas_price": (170, 0.07), "coal_price": (21.5, 0.03), "co2_eur": (67, 0.05), "brent_usd": (80, 0.05)}
    daily = pd.DataFrame(
        {name: (mean * (1 + s * _drift(rng, len(days), 40))).round(2) for name, (mean, s) in levels.items()}, days
    )
    daily["pln_usd"], daily["pln_eur"] = ((mean + 0.04 * _drift(rng, len(days), 40)).round(4) for mean in (3.95, 4.3))
    daily.loc[
        (days.day_of_week >= 5) | days.strftime("%Y-%m-%d").isin(HOLIDAYS), ["brent_usd", "pln_usd", "pln_eur"]
    ] = np.nan
    daily.loc[~days.day_of_week.isin([0, 1, 3]), "co2_eur"] = np.nan
    daily.loc[(days.day != 1) | (days.month > 9), "coal_price"] = np.nan
    return pd.DataFrame(h, index).round(1), daily


def _csv(columns, **options):
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="\n", **options)


def _instrat(hourly, daily):
    prices = hourly.filter(like="fixing_")[:-24].tz_convert(WARSAW)  # the last day is the one to forecast
    prices = prices[~prices.index.tz_localize(None).duplicated()]  # like the real file, it has one 02:00 in autumn 2024
    yield "instrat-prices", _csv({"date": prices.index.strftime("%d.%m.%Y %H:%M"), **prices})
    for name, column, index in (("gas", "gas_price", "tgegasda"), ("co2", "co2_eur", "t3pa")):
        price = daily[column].dropna()
        yield (
            f"instrat-{name}",
            _csv({"date": price.index.strftime("%d.%m.%Y"), "indeks": index, "price": price, "volume": 1e5}),
        )
    coal = daily["coal_price"].dropna()
    yield "instrat-coal", _csv({"date": coal.index.strftime("%d.%m.%Y"), "pscmi1_pln_per_gj": coal})


def _flows(rows, export_name, import_name):
    columns = {}
    for border, names in BORDERS.items():
        columns[export_name.format(*names)] = rows[f"net_import_{border}"].clip(upper=0)
        columns[import_name.format(*names)] = rows[f"net_import_{border}"].clip(lower=0)
    return columns


def _pse_old(hourly):
    rows = hourly[hourly.index < SEAM].tz_convert(WARSAW)
    day, hour, polish = rows.index.strftime("%Y%m%d"), rows.index.hour + 1, {"sep": ";", "decimal": ",", "na_rep": "-"}
    load = {"Forecasted Day-ahead Total Load": rows["load_forecast"], "Actual Total Load": rows["load"]}
    yield "pse-old-load", _csv({"Date": day, "Hour": hour, **load}, **polish)
    yield "pse-old-flows", _csv({"Data": day, "Godzina": hour, **_flows(rows, "{0}_EXP", "{0}_IMP")}, **polish)
    halves = {
        "Wielkość ubytku elektrownianego": rows["power_loss"] / 2,
        "Wielkość ubytku sieciowego": rows["network_loss"] / 2,
    }
    units = [
        pd.DataFrame({"Data": day, "Godzina": hour, "Elektrownia": "Próbna", "Kod JW": f"SYN {n}", **halves})
        for n in (1, 2)
    ]
    yield "pse-old-losses", _csv(pd.concat(units).sort_index(kind="stable"), **polish)


def portal_periods(starts):
    """The portal's day and period for quarters that start at these times."""
    local = starts.tz_convert(WARSAW)
    midnight = local.normalize()
    elapsed = np.asarray((local - midnight) // pd.Timedelta(minutes=1))
    length = np.asarray(((midnight + pd.DateOffset(days=1)) - midnight) // pd.Timedelta(hours=1))

    def label(minutes, hours):
        second_pass = hours == 25 and 180 < minutes <= 240
        shown = minutes - 60 * (hours == 25 and minutes > 180) + 60 * (hours == 23 and minutes > 120)
        return f"{shown // 60:02}{'a' * int(second_pass)}:{shown % 60:02}"

    pairs = list(zip(elapsed.tolist(), length.tolist(), strict=True))
    periods = {pair: f"{label(*pair)} - {label(pair[0] + 15, pair[1])}" for pair in set(pairs)}
    return np.asarray(local.tz_localize(None)).astype("datetime64[D]").astype(str), [periods[pair] for pair in pairs]


def _pse_portal(hourly):
    quarters = pd.date_range(SEAM, END, freq="15min", inclusive="left").tz_convert("UTC")
    rows, (day, period) = hourly.reindex(quarters.floor("h")).set_axis(quarters), portal_periods(quarters)
    load = {
        "Prognozowane zapotrzebowanie KSE [MW]": rows["load_forecast"],
        "Rzeczywiste zapotrzebowanie KSE [MW]": (rows["load"] + np.resize([30, -10, -40, 20], len(rows))).round(1),
    }
    losses = {"Ubytki elektrowniane [MW]": rows["power_loss"], "Ubytki sieciowe [MW]": rows["network_loss"]}
    flows = _flows(rows, "{1} Eksport [MW]", "{1} Import [MW]")
    yield "pse-portal-load", _csv({"Doba handlowa": day, "OREB [Jednostka czasu od-do]": period, **load}, sep=";")
    yield "pse-portal-flows", _csv({"Doba handlowa": day, "OREB": period, **flows}, sep=";")
    yield "pse-portal-losses", _csv({"Doba": day, "OREB [Jednostka czasu od-do]": period, **losses}, sep=";")


def _others(hourly, daily):
    wall, stamp = hourly.index.tz_convert(WARSAW).tz_localize(None), "%d.%m.%Y %H:%M"
    mtu = wall.strftime(stamp) + " - " + (wall + pd.Timedelta(hours=1)).strftime(stamp) + " (CET/CEST)"
    fuels = {f"{label}  - Actual Aggregated [MW]": hourly[fuel] for fuel, label in FUELS.items()}
    yield "entsoe-generation", _csv({"Area": "BZN|PL", "MTU": mtu, **fuels})

    for city, (latitude, longitude) in CITIES.items():
        rows = hourly.reindex(hourly.index.union(hourly.index + pd.Timedelta(hours=1)))
        measured = {
            "temperature_2m{} (°C)": rows[f"temp_{city}"],
            "wind_speed_100m{} (m/s)": rows[f"wind_speed_{city}"],
            "cloud_cover{} (%)": rows[f"cloud_percent_{city}"],
            "shortwave_radiation{} (W/m²)": rows[f"solar_radiation_{city}"].shift(1),  # labelled by the hour's end
        }
        error = 1 - 0.06 * np.abs(_drift(np.random.default_rng(int(latitude * 100)), len(rows), 30))
        columns = {name.format(""): values for name, values in measured.items()}
        columns |= {name.format("_previous_day2"): (values * error).round(1) for name, values in measured.items()}
        block = f"latitude,longitude,elevation,utc_offset_seconds,timezone\n{latitude},{longitude},100.0,0,GMT\n\n"
        yield (
            f"open-meteo-{city}",
            block + _csv({"time": rows.index.strftime("%Y-%m-%dT%H:%M"), **columns}, na_rep="NaN"),
        )

    rates = daily.dropna(subset="pln_usd")
    yield (
        "nbp",
        _csv(
            {"data": rates.index.strftime("%Y%m%d"), "1USD": rates["pln_usd"], "1EUR": rates["pln_eur"]},
            sep=";",
            decimal=",",
        ),
    )
    weekdays = daily[daily.index.day_of_week < 5]
    yield (
        "fred-brent",
        _csv({"observation_date": weekdays.index.strftime("%Y-%m-%d"), "DCOILBRENTEU": weekdays["brent_usd"]}),
    )


def render(hourly, daily):
    """File names and their bytes, before packing."""
    hourly = hourly.tz_convert("UTC").copy()
    for column, first, hours in GAPS:
        hourly.loc[pd.date_range(first, periods=hours, freq="h", tz=WARSAW).tz_convert("UTC"), column] = np.nan
    files = (*_instrat(hourly, daily), *_pse_old(hourly), *_pse_portal(hourly), *_others(hourly, daily))
    return {f"synthetic-{name}.csv": text.encode("cp1250" if "pse-old" in name else "utf-8") for name, text in files}


def whole_sample():
    hourly, daily = market()
    further = {f"synthetic-{name}.csv": _csv(columns).encode() for name, columns in make_sample_inputs.files(hourly)}
    return render(hourly, daily) | further


if __name__ == "__main__":
    for name, content in whole_sample().items():
        if len(content) > 50_000:
            name, content = f"{name}.gz", gzip.compress(content, mtime=0)
        (FOLDER / name).write_bytes(content)

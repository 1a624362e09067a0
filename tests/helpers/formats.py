"""Writers of the providers' formats, made with pandas' own time zones and none of rdnset's code."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import make_sample
from rdnset.catalog.series import SERIES
from rdnset.sources.common.reading import Hints
from rdnset.sources.common.tracks import to_tracks
from rdnset.sources.formats import read_file
from rdnset.sources.own import options as own_options

WARSAW = "Europe/Warsaw"
FIXTURES = Path(__file__).parent.parent / "fixtures"


def hours(first, last, step="h"):
    """In UTC, the Warsaw days from `first` through `last`."""
    end = (pd.Timestamp(last) + pd.Timedelta(days=1)).tz_localize(WARSAW)
    return pd.date_range(pd.Timestamp(first, tz=WARSAW), end, freq=step, inclusive="left").tz_convert("UTC")


def wall(index):
    return index.tz_convert(WARSAW).tz_localize(None)


def iso(times):
    return pd.Series(np.asarray(times).astype("datetime64[m]").astype(str))


def dotted(times):
    text = iso(times)
    return text.str[8:10] + "." + text.str[5:7] + "." + text.str[:4] + " " + text.str[11:]


def hour_numbers(index):
    return np.asarray((index - pd.Timestamp(0, tz="UTC")) // pd.Timedelta(hours=1))


def csv(columns, **options):
    return (
        pd.DataFrame({k: np.asarray(v) if np.ndim(v) else v for k, v in columns.items()})
        .to_csv(index=False, **options)
        .encode()
    )


def parse(content, **hints):
    return to_tracks(read_file(content if isinstance(content, bytes) else content.encode(), Hints(**hints)))


def own(content, *mappings, **hints):
    """As `import --own`, with `--column` for each of the mappings."""
    return parse(content, **own_hints(*mappings, **hints))


def own_hints(*mappings, **hints):
    return {"own": True, "columns": own_options.parse_mappings(mappings), **hints}


def values(parsed):
    """As {series: {UTC hour or day, as text: value}}."""
    return {
        name: dict(
            zip(
                track.slot.astype("datetime64[D]" if SERIES[name].daily else "datetime64[h]").astype(str).tolist(),
                track.value.tolist(),
                strict=True,
            )
        )
        for (name, _), track in parsed.tracks.items()
    }


def pse_hour_labels(index, spring):
    local = index.tz_convert(WARSAW)
    days = pd.Series(local.normalize())
    position, length = days.groupby(days).cumcount(), days.groupby(days).transform("size")
    usual = [str(n) for n in range(1, 25)]
    by_length = {23: ["1", spring, *usual[3:]], 24: usual, 25: ["1", "2", "2A", *usual[2:]]}
    return [by_length[n][at] for n, at in zip(length, position, strict=True)]


def pse_old_load(index, load, spring="3"):
    columns = {"Data": iso(wall(index)).str[:10], "Godzina": pse_hour_labels(index, spring)}
    return csv(columns | {"Krajowe zapotrzebowanie na moc": load}, sep=";", decimal=",")


def pse_api_rows(quarters, **fields):
    ends = iso((quarters + pd.Timedelta(minutes=15)).tz_localize(None)).str.replace("T", " ") + ":00"
    return json.loads(pd.DataFrame({"dtime_utc": ends, **fields}).to_json(orient="records"))


def instrat_prices(labels, prices):
    columns = {
        "fixing_i_price": prices,
        "fixing_i_volume": 2000.0,
        "fixing_ii_price": prices,
        "fixing_ii_volume": 500.0,
    }
    return csv({"date": dotted(labels), **columns})


def tge_page(day, hourly=True, quarters=False):
    """Hour n costs 1000 + n at Fixing I, as its own cell, as quarters, or both."""
    count = len(hours(day, day))
    names = [(n, "") for n in range(1, 25)]
    names = {23: names[:1] + names[2:], 24: names, 25: [*names[:2], (2, "a"), *names[2:]]}[count]

    def row(label, minutes, price, volume):
        cells = [
            f"{day}_{label}",
            minutes,
            price,
            volume,
            "-",
            "-",
            "1,00",
            "7,50" if minutes == 60 else "-",
            *["-"] * 9,
        ]
        return "<tr>" + "".join(f"<td>\n {cell} </td>" for cell in cells) + "</tr>"

    rows = []
    for position, (n, mark) in enumerate(names):
        rows.append(
            row(
                f"H{n:02}{mark}",
                60,
                f"1\xa0{position:03},00" if hourly else "-",
                "- <!-- 9 999,00 -->" if quarters else "2 500,00",
            )
        )
        for q, fraction in enumerate(("00", "50", "00", "50")):
            end = divmod((n - 1) * 60 + 15 * (q + 1), 60)
            price = f"{1000 + position + (1, -1, -1, 0)[q]},{fraction}"
            rows.append(
                row(f"Q{end[0]:02}{mark}:{end[1]:02}", 15, *((price, f"2 {q}00,00") if quarters else ("-", "-")))
            )
    spans = ((2, ""), (2, "Fixing I"), (2, ""), (5, "Fixing II"), (6, ""))
    upper = "".join(f'<th colspan="{span}">{text}</th>' for span, text in spans)
    lower = [
        "",
        "",
        "Kurs [PLN/MWh]",
        "Wolumen [MW]",
        "",
        "",
        "Kurs jednolity [EUR/MWh]",
        "Kurs jednolity [PLN/MWh]",
        "Wolumen [MW]",
        *[""] * 8,
    ]
    head = f"<thead><tr>{upper}</tr><tr>{''.join(f'<th>{text}</th>' for text in lower)}</tr></thead>"
    return f'<html><body><table id="rdn">{head}<tbody>{"".join(rows)}</tbody></table></body></html>'.encode()


def tge_report(day, empty=None):
    """The rows of the sheet WYNIKI. Hour n costs 1000 + n at Fixing I and 500 + n at Fixing II, traded in quarters."""
    count = len(hours(day, day))
    names = [(n, "") for n in range(1, 25)]
    names = {23: names[:1] + names[2:], 24: names, 25: [*names[:2], (2, "a"), *names[2:]]}[count]
    short = pd.Timestamp(day).strftime("%d-%m-%y")
    fixing = "Notowania w systemie kursu jednolitego / fixing"
    left = ["Data dostawy /delivery date", "Granulacja", "Instrumenty RDN, DAM, blokowe", None]
    rows = [
        [],
        [*left, "Data dostawy /delivery date", "Granulacja", "Instrumenty RDN", None, None, "Instrumenty DAM"],
        [*[None] * 6, fixing, None, None, fixing],
        [
            *[None, None, "Kurs średni ważony TGeBase\n[PLN]", None, None, None],
            *["Kurs /price [PLN]", "Wolumen /volume [MW]", "Wolumen /volume [MW]"],
            *["Kurs jednolity [EUR/MWh]", "Kurs jednolity [PLN/MWh]", "Wolumen/ volume [MW]"],
        ],
    ]
    for position, (n, mark) in enumerate(names):
        label = f"{short}_H{n:02}{mark}"
        rows.append([label, 60, 7.5, None, label, 60, 1000 + position, 2500.5, empty, 1.5, 500 + position, empty])
        for quarter in range(4):
            hour, minute = divmod((n - 1) * 60 + 15 * (quarter + 1), 60)
            label = f"{short}_Q{hour:02}{mark}:{minute:02}"
            rows.append([*[None] * 4, label, 15, empty, empty, empty, 1.5, 500 + position, 800 + 100 * quarter])
    return rows


def datahub_reply(index, prices):
    def quote(label, price):
        pairs = {"quotationDate": f"{label}:00+00:00", "price": str(price), "volume": "2000.0"}
        return {"attributes": [{"name": name, "value": value} for name, value in pairs.items()]}

    return json.dumps(list(map(quote, iso(wall(index)), prices))).encode()


def write_market(folder, hourly, daily):
    """The synthetic market, changed or not, as files that count as real."""
    folder.mkdir(exist_ok=True)
    for name, content in make_sample.render(hourly, daily).items():
        (folder / name.removeprefix("synthetic-")).write_bytes(content)
    return folder


def prices_of(level, day="2018-05-14"):
    index = hours(day, day)
    return json.dumps({"unix_seconds": index.as_unit("s").asi8.tolist(), "price": [level] * 24, "unit": "EUR / MWh"})

"""A settlement, as tables and charts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdnset.basics.wording import counted
from rdnset.clock.timegrid import WARSAW
from rdnset.forecast.origin import Origin
from rdnset.forecast.panel import LOAD
from rdnset.forecast.views.common import chart, legend_above
from rdnset.release.page import Section, folded
from rdnset.settlement.next_hour import Advice
from rdnset.settlement.outcome import Scenario, Settlement

_HOURS_ON_A_TERMINAL = 50
_HOURS_ON_A_PAGE = 745  # a month
_HOURLY_CHARTS_UP_TO = 14 * 24  # a longer range is drawn by the day


def _amount(value: float | None) -> str:
    return "-" if value is None or np.isnan(value) else f"{value + 0:,.2f}"


def lead(found: Settlement) -> str:
    days, policy = found.hours["delivery_date"], found.policy
    lowest, highest = min(policy.price_factors), max(policy.price_factors)
    factor = f"{lowest:g}" if lowest == highest else f"{lowest:g} to {highest:g}"
    span = days.iloc[0] if days.iloc[0] == days.iloc[-1] else f"{days.iloc[0]} to {days.iloc[-1]}"
    return (
        f"{counted(len(days), 'hour')} of {span}, with a band of {policy.band_percent:g}% and purchases at "
        f"{factor} times the exchange price. A positive cost is paid, and a negative one is received."
    )


def origin(found: Settlement | Advice) -> Origin:
    release = found.release
    synthetic = bool(release and release.facts["synthetic"])
    texts = list(found.hour.cautions) if isinstance(found, Advice) else []
    if synthetic:
        texts.append("SYNTHETIC: prices came from a release that is made up, and say nothing about the market.")
    if found.policy.adviser:
        texts.append("The adviser's default shapes were fitted to four published hours, and prove no skill.")
    return Origin(
        version=release.version if release else "",
        table="",
        target=LOAD,
        unit="MWh",
        hindsight=False,
        synthetic=synthetic,
        cautions=tuple(texts),
    )


def advice_lead(found: Advice) -> str:
    row = found.row
    action = f"Buy {row['bought']:,.3f} MWh" if row["bought"] else "Buy nothing"
    return f"{action} for {found.hour} (hour {row['hour']}): {row['reason']}."


def advice_table(found: Advice) -> Section:
    row = found.row
    rows = [
        ("Forecast", f"{row['forecast']:,.3f}" if row["forecast"] is not None else "-", "MWh"),
        ("Schedule", f"{row['schedule']:,.3f}", "MWh"),
        ("Exchange price", _amount(row["price"]), "PLN/MWh"),
        (f"Cost of the purchase at Kc {row['kc']:g}", _amount(row["purchase_cost"]), "PLN"),
    ]
    if row["risk"] is not None:
        rows.append(("The adviser's risk", _amount(row["risk"]), "0 to 1"))
    text = f"The forecast comes from {found.forecast_source}." if found.forecast_source else ""
    return Section("Why", text, header=("", "amount", "unit"), rows=rows)


def _totals(found: Settlement) -> Section:
    totals = found.totals
    text = "A loss is the cost over that of a perfect schedule, bought on the exchange."
    rows = [
        ("Cost without corrections", _amount(totals.uncorrected_cost), "PLN"),
        ("Cost with corrections", _amount(totals.corrected_cost), "PLN"),
        ("  of which balancing", _amount(totals.corrected_balancing_cost), "PLN"),
        ("  of which purchases", _amount(totals.purchase_cost), "PLN"),
        ("Loss without corrections", _amount(totals.uncorrected_loss), "PLN"),
        ("Loss with corrections", _amount(totals.corrected_loss), "PLN"),
        ("Saving", _amount(totals.saving), "PLN"),
        (f"Bought in {counted(totals.corrected_hours, 'hour')}", _amount(totals.bought), "MWh"),
    ]
    return Section("Totals", text, header=("", "amount", "unit"), rows=rows, wide=False)


def _reasons(found: Settlement) -> Section:
    counts = found.hours[["decision", "reason"]].value_counts()
    rows = [(decision, reason, f"{count:,}") for decision, reason, count in counts.reset_index().to_numpy()]
    return Section("Decisions", header=("decision", "reason", "hours"), rows=rows, wide=False)


def _risky(scenario: Scenario) -> str:
    hours = ", ".join(map(str, scenario.risky_hours)) or "none"
    return f"{hours} with the adviser" if scenario.adviser else hours


def _scenarios(found: Settlement) -> Section:
    by_policy: dict[str, list[Scenario]] = {}
    for scenario in found.scenarios:
        by_policy.setdefault(_risky(scenario), []).append(scenario)
    rows = []
    for risky, scenarios in by_policy.items():
        first = scenarios[0].totals
        savings = (_amount(scenario.totals.saving) for scenario in scenarios)
        rows.append((risky, _amount(first.bought), _amount(first.corrected_balancing_cost), *savings))
    factors = ("Kc by hour" if isinstance(scenario.kc, tuple) else f"Kc {scenario.kc:g}" for scenario in scenarios)
    return Section(
        "Other policies",
        "The last columns give the saving in PLN, when a purchase costs Kc times the exchange price.",
        header=("risky hours", "bought, MWh", "balancing, PLN", *factors),
        rows=rows,
    )


def _sources(found: Settlement) -> Section:
    release, rows = found.inputs.release, []
    for name, sources in found.inputs.sources.items():
        rows += [(name, source, f"{hours:,.2f}".removesuffix(".00")) for source, hours in sources.items()]
    text = f"The tables are those of release {release.version}." if release else ""
    return Section("Sources", text, header=("input", "source", "hours"), rows=rows)


def _hours(found: Settlement, most: int) -> Section:
    hours, text = found.hours, "Hour 1 is 00:00-01:00. Energy is in MWh, and the costs before and after in PLN."
    if len(hours) > most:
        hours = hours.nlargest(most // 5, "uncorrected_cost")
        text = f"These are the {len(hours)} costliest; --out and --json give every hour. {text}"
    rows = []
    for hour in hours.to_dict("records"):
        reason = hour["reason"] if np.isnan(hour["risk"]) else f"{hour['reason']} (risk {hour['risk']:.2f})"
        amounts = (_amount(hour[name]) for name in ("bought", "uncorrected_cost", "corrected_cost"))
        rows.append((hour["delivery_date"], hour["hour"], reason, *amounts))
    return Section("Hours", text, header=("day", "hour", "reason", "bought", "before", "after"), rows=rows)


def _charts(found: Settlement) -> Iterator[Section]:
    hours = found.hours.select_dtypes("number")
    hours.index = pd.DatetimeIndex(found.hours["timestamp"]).tz_convert(WARSAW).tz_localize(None)
    if len(hours) > _HOURLY_CHARTS_UP_TO:
        shown, unit = hours.resample("D").sum(min_count=1), "MWh a day"
    else:
        shown, unit = hours, "MWh"

    costs = {"without corrections": "uncorrected_cost", "with corrections": "corrected_cost"}
    lines = [go.Scatter(x=shown.index, y=shown[column].cumsum(), name=name) for name, column in costs.items()]
    has_price = found.totals.corrected_cost is not None
    yield Section("Cost so far", figure=legend_above(chart("Warsaw time", "PLN", *lines[: 1 + has_price])), wide=False)
    energies = (go.Scatter(x=shown.index, y=shown[name], name=name) for name in ("load", "schedule", "forecast"))
    yield Section(
        "Load, schedule and hour-ahead forecast", figure=legend_above(chart("Warsaw time", unit, *energies)), wide=False
    )
    parts = ("bought", "within_band", "shortfall", "surplus")
    bars = (go.Bar(x=shown.index, y=shown[name], name=name.replace("_", " ")) for name in parts)
    figure = chart("Warsaw time", unit, *bars).update_layout(barmode="relative")
    yield Section("Purchases, and the imbalance that is left", figure=legend_above(figure), wide=False)
    if has_price:
        savings = (hours["uncorrected_cost"] - hours["corrected_cost"]).groupby(hours["hour"]).sum()
        figure = chart("hour, 1 to 24", "PLN", go.Bar(x=savings.index, y=savings))
        yield Section("Saving by hour of the day", figure=figure, wide=False)


def _response_surface(found: Settlement) -> Iterator[Section]:
    if (adviser := found.policy.adviser) is None:
        return
    a, b = (np.linspace(*_around(peaks), 61) for peaks in (adviser.a_peaks, adviser.b_peaks))
    all_a, all_b = np.meshgrid(a, b)
    risk = adviser.risk(all_a.ravel(), all_b.ravel()).reshape(all_a.shape)
    colours = {"zmin": 0, "zmax": 1, "colorscale": "RdBu_r", "colorbar": {"title": "risk", "thickness": 10}}
    asked = found.hours.dropna(subset="risk")
    marker = {"color": "black", "size": 6, "line": {"color": "white", "width": 1}}
    points = go.Scatter(x=asked["adviser_a"], y=asked["adviser_b"], mode="markers", marker=marker, name="hours")
    figure = chart(
        "A: last hour's error, %", "B: yesterday less forecast, %", go.Heatmap(x=a, y=b, z=risk, **colours), points
    )
    figure.update_xaxes(range=[a[0], a[-1]]).update_yaxes(range=[b[0], b[-1]]).update_layout(height=440)
    text = f"The dots are the hours that it was asked about. It allows a purchase at {adviser.highest_risk:g} or less."
    yield Section("The adviser's response surface", text, figure)


def _around(peaks: tuple[float, ...]) -> tuple[float, float]:
    margin = (peaks[-1] - peaks[0]) / 10
    return peaks[0] - margin, peaks[-1] + margin


def tables(found: Settlement) -> list[Section]:
    return [_totals(found), _reasons(found), _scenarios(found), _sources(found), _hours(found, _HOURS_ON_A_TERMINAL)]


def page(found: Settlement) -> list[Section]:
    warnings = [Section("Warnings", items=found.inputs.warnings)] if found.inputs.warnings else []
    cost_so_far, *other_charts = _charts(found)
    return [
        *warnings,
        _totals(found),
        cost_so_far,
        *folded("Decisions and purchases", [_reasons(found), *other_charts]),
        *folded("Other policies", [_scenarios(found), *_response_surface(found)]),
        *folded("Sources and hours", [_sources(found), _hours(found, _HOURS_ON_A_PAGE)]),
    ]

"""The check `balance`: generation and net import must meet the load, in their level and hour by hour."""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import runs
from rdnset.catalog.series import SERIES, SOLAR_FROM
from rdnset.catalog.thresholds import balance_terms
from rdnset.checks.day_table import Array, Doubt
from rdnset.checks.evidence import Evidence, on_days, values
from rdnset.checks.shapes import changes, products_by_lag, spectrum
from rdnset.checks.windows import best_run_through, median_around
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days

_BOUNDS, _USUAL = (0.86, 1.12), 0.93  # generation is net of plants' own use, and PSE's load is not
_LAGS = np.array([1, -1, 2, -2, 3, -3, 4, -4])
_DAILY_TOLL, _ENOUGH = 0.2, 1.5  # as in checks/shifts.py
_NOISE = 24 * 30.0**2  # the squared hourly changes, in MW, of a day that is as good as balanced
_MONTH = 29
_LARGE_FUELS = ("hard_coal", "lignite", "wind", "solar")

Suspects = tuple[str, ...]


def imbalance(evidence: Evidence) -> Iterator[Doubt]:
    generation, flows = balance_terms()
    if not all(evidence.of(name) for name in ("load", "hard_coal", *flows)):
        return
    days = evidence.days_of(flows[0])
    terms = {name: _term(evidence, name, days) for name in ("load", *generation, *flows)}
    is_complete = ~np.isnan(sum(terms.values())).any(axis=1)
    days, terms = days[is_complete], {name: hourly[is_complete] for name, hourly in terms.items()}
    if len(days):
        alone = [(name,) for name in (*_LARGE_FUELS, *flows)]
        yield from _in_level(evidence, days, terms, [*alone, ("gas",), ("load",), flows, generation])
        yield from _by_the_hour(evidence, days, terms, [*alone, ("load",), flows, generation])


def _term(evidence: Evidence, name: str, days: Days) -> Array:
    """A minor source counts as nothing where it is not reported."""
    tables = evidence.of(name)
    hourly = on_days(days, tables, values) if tables else np.full((len(days), 24), np.nan, np.float32)
    may_be_absent = SERIES[name].optional | ((name == "solar") & (days < timegrid.day_number(SOLAR_FROM)))
    return np.where(np.isnan(hourly) & may_be_absent[:, None], np.float32(0), hourly)


def _in_level(evidence: Evidence, days: Days, terms: dict[str, Array], suspects: list[Suspects]) -> Iterator[Doubt]:
    """The suspect is the one whose usual level, or other sign, would mend the balance best."""
    means = {name: hourly.mean(axis=1) for name, hourly in terms.items()}
    load = means["load"]
    supply = np.asarray(sum(mean for name, mean in means.items() if name != "load"))
    is_off = (supply < _BOUNDS[0] * load) | (supply > _BOUNDS[1] * load)
    forecasts = evidence.of("load_forecast")
    forecast = on_days(days, forecasts, values).mean(axis=1) if forecasts else np.full(len(days), np.nan)
    is_load_borne_out = np.abs(forecast / load - 1) < 0.05

    def misfit(names: Suspects, rows: slice) -> float:
        total = np.asarray(sum(means[name] for name in names))
        usual = np.interp(days, days[~is_off], median_around(total[~is_off], _MONTH, 1)) if not is_off.all() else total
        if names == ("load",):
            expected = np.where(np.isnan(forecast), usual, forecast)
            return np.inf if is_load_borne_out[rows].all() else float(np.abs(supply - _USUAL * expected)[rows].mean())
        mends = [usual - total, -2 * total] if SERIES[names[0]].group == "flows" else [usual - total]
        return min(float(np.abs(supply + mend - _USUAL * load)[rows].mean()) for mend in mends)

    for start, end in zip(*runs(is_off), strict=True):
        rows = slice(start, end)
        share = supply[rows].sum() / load[rows].sum()
        misfits = {names: misfit(names, rows) for names in suspects}
        mending = [names for names in suspects if misfits[names] < abs(share - _USUAL) * load[rows].mean() / 2]
        # A whole group is blamed only if none of its members, nor anything else, would do alone.
        blamed = min(mending, key=lambda names: (len(names), misfits[names]), default=None)
        everything = tuple(name for name in terms if name != "load" or not is_load_borne_out[rows].all())
        reason = f"generation plus net import comes to {share:.0%} of load"
        yield from _doubts(evidence, blamed or everything, days[rows], reason)


def _by_the_hour(evidence: Evidence, days: Days, terms: dict[str, Array], suspects: list[Suspects]) -> Iterator[Doubt]:
    """The suspect is the one that, moved or negated, would leave the smoothest remainder."""
    supply = sum(hourly for name, hourly in terms.items() if name != "load")
    remainder = spectrum(changes(_USUAL * terms["load"] - supply))
    roughness = products_by_lag(remainder, remainder)[0]
    weights = []
    for names in suspects:
        total = np.asarray(sum(terms[name] * (-_USUAL if name == "load" else 1) for name in names))
        term = spectrum(changes(total))
        with_remainder, with_itself = products_by_lag(term, remainder), products_by_lag(term, term)
        if_moved = roughness + 2 * (with_remainder[0] - with_remainder[_LAGS] + with_itself[0] - with_itself[_LAGS])
        if_negated = roughness + 4 * (with_remainder[0] + with_itself[0])
        mended = np.vstack([if_moved, if_negated]).clip(min=0)
        weights.append(np.log((roughness + _NOISE) / (mended + _NOISE)) - _DAILY_TOLL)
    gains = np.concatenate(weights)
    promising = np.flatnonzero(gains.clip(min=0).sum(axis=1) > _ENOUGH)
    found = best_run_through(gains[promising])
    is_doubted = np.asarray((found > _ENOUGH).any(axis=0))
    for start, end in zip(*runs(is_doubted), strict=True):
        best = found[:, start:end].max(axis=1).argmax()
        suspect, mend = divmod(promising[best], len(_LAGS) + 1)
        how = "with the other sign"
        if mend < len(_LAGS):
            how = f"{abs(_LAGS[mend])} h {'earlier' if _LAGS[mend] > 0 else 'later'}"
        doubted_days = days[start:end][found[best, start:end] > _ENOUGH]
        yield from _doubts(evidence, suspects[suspect], doubted_days, f"it would meet the load far better {how}")


def _doubts(evidence: Evidence, names: Suspects, days: Days, reason: str) -> Iterator[Doubt]:
    """About the provider whose values were summed."""
    for name in names:
        left = days
        for table in evidence.of(name):
            rows = table.rows_on(left)
            left = left[rows < 0]
            if (rows >= 0).any():
                yield table.doubt(rows[rows >= 0], reason)

"""Score the filling: hide known values, fill them, and print the mean absolute error for each group of series.

    python tools/score_filling.py [--choose] [DATA_DIR]

A gap is cut every 11 days, at a random hour, only where all its hours were published. The table is scored on odd
years. With --choose, rules are tried on even years, and the best for each group are printed.
"""

import argparse
from dataclasses import replace

import numpy as np

from rdnset.archive.store import Archive
from rdnset.basics.arrays import take
from rdnset.catalog.filling import FOR_EVER, SAME_WEEKDAY, WEEK, FillRule, fill_rule
from rdnset.catalog.series import CITIES, SERIES, TARGETS, WEATHER, in_group
from rdnset.checks.screened import screened_history
from rdnset.clock import timegrid
from rdnset.config.settings import load_settings
from rdnset.dataset.gaps import LONGEST_HOURS, Gaps, estimate
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.merge import extent

GAP_HOURS = (1, 6, 24, 72)
EVERY_HOURS = 11 * 24  # no multiple of a week, and far enough apart that gaps do not meet
TITLES = ("Temperature", "Wind speed", "Cloud cover", "Radiation")
NEAR = (1, 2, 3)
MEMORIES = (3, 8, 24, 72, FOR_EVER)
GROUPS = {
    "Fixings": TARGETS,
    "Volume": ("fixing_i_volume",),
    "Neighbours' prices": in_group("neighbours", optional=True),
    "Imbalance prices": ("cros", "cen"),
    "Load": ("load",),
    "Load forecast": ("load_forecast",),
    "Thermal generation": tuple(name for name in in_group("generation") if name not in ("wind", "solar")),
    "Wind": ("wind",),
    "Solar": ("solar",),
    "Flows": in_group("flows"),
    "Losses": in_group("losses"),
    **{title: tuple(f"{kind}_{city}" for city in CITIES) for kind, title in zip(WEATHER, TITLES, strict=True)},
}


def errors(inputs: Inputs, name: str, rule: FillRule, length: int, parity: int, *, hindsight: bool) -> np.ndarray:
    truth, grid = inputs.merged(name).value, inputs.grid
    starts = np.arange(EVERY_HOURS, len(truth) - EVERY_HOURS, EVERY_HOURS)
    starts += np.random.default_rng(length).integers(0, 24, len(starts))
    starts = starts[timegrid.month_number(grid.day[starts]) // 12 % 2 == parity]
    around = starts[:, None] + np.arange(-1, length + 1)
    hidden = around[~np.isnan(truth[around]).any(axis=1), 1:-1].ravel()
    damaged = truth.copy()
    damaged[hidden] = np.nan
    slots = hidden + grid.start

    def read(series: str, wanted: np.ndarray) -> np.ndarray:
        values = take(damaged, wanted - grid.start, np.nan) if series == name else inputs.read(series, wanted)
        return values if hindsight else np.where(wanted <= slots, values, np.nan)

    gaps, held = Gaps(SERIES[name], slots, read), grid.slots[~np.isnan(damaged)]
    before, after = gaps.side(held, -1, LONGEST_HOURS), gaps.side(held, 1, LONGEST_HOURS * hindsight)
    return np.abs(estimate(gaps, rule, before, after).cells.value - truth[hidden])


def score(inputs: Inputs, rules: dict[str, FillRule], length: int, parity: int, *, hindsight: bool = True) -> float:
    found = [errors(inputs, name, rule, length, parity, hindsight=hindsight) for name, rule in rules.items()]
    return float(np.nanmean(np.concatenate(found)))


def table(inputs: Inputs) -> str:
    lengths = " | ".join(f"{hours} h" for hours in GAP_HOURS)
    lines = [f"| Series | Unit | Mean size | {lengths} | 24 h, open |", "|---|---|" + "---:|" * 6]
    for group, names in GROUPS.items():
        rules = {name: fill_rule(SERIES[name]) for name in names}
        size = np.nanmean(np.abs([inputs.merged(name).value for name in names]))
        scores = [
            *(score(inputs, rules, hours, 1) for hours in GAP_HOURS),
            score(inputs, rules, 24, 1, hindsight=False),
        ]
        cells = [f"{value:,.0f}" if value >= 20 else f"{value:.1f}" for value in (size, *scores)]
        lines.append(f"| {group} | {SERIES[names[0]].unit} | {' | '.join(cells)} |")
    return "\n".join(lines)


def choose(inputs: Inputs) -> None:
    """Rules are ranked by their errors as shares of the least, over all lengths of gap, with and without hindsight."""
    for group, names in GROUPS.items():
        trials = [{"guide": None, "days": (), "memory": FOR_EVER}]
        trials += [{"guide": None, "days": days, "memory": m} for days in (NEAR, WEEK, SAME_WEEKDAY) for m in MEMORIES]
        trials += [{"guide_memory": memory} for memory in MEMORIES if fill_rule(SERIES[names[0]]).guide]
        scores = []
        for changes in trials:
            rules = {name: replace(fill_rule(SERIES[name]), **changes) for name in names}
            scores.append([score(inputs, rules, n, 0, hindsight=h) for h in (True, False) for n in GAP_HOURS])
        shares = (np.array(scores) / np.min(scores, axis=0)).mean(axis=1)
        guided = np.array(["guide_memory" in changes for changes in trials])
        order = shares.argsort()
        print(group)
        for best in (*order[guided[order]][:1], *order[~guided[order]][:2]):
            print(f"  {shares[best]:.2f} {trials[best]} {np.round(scores[best], 1).tolist()}")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("data_dir", nargs="?")
    parser.add_argument("--choose", action="store_true")
    options = parser.parse_args()
    settings = load_settings(options.data_dir)
    history = screened_history(Archive(settings.data_dir), settings)
    inputs = Inputs(history, timegrid.Grid(*extent(history, TARGETS[0])))
    if options.choose:
        choose(inputs)
    else:
        print(table(inputs))


if __name__ == "__main__":
    main()

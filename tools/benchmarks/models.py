"""One forecast and half a year's backtest of `ensemble`, and `lear` beside plain scikit-learn, on the real files."""

import argparse
import shutil
import time
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import numpy as np
from sklearn.linear_model import Lasso

import real_folders
from benchmarks.timing import Cost, floor_on, medians, rdnset, verdict
from rdnset.forecast.models import lear, registry
from rdnset.forecast.models.running import run
from rdnset.forecast.models.task import Options, Task
from rdnset.forecast.prepare import split_rows
from rdnset.forecast.source import read_source
from rdnset.forecast.split import choose_split
from rdnset.release.reader import Release


def plain_lasso(inputs: np.ndarray, wanted: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, float]:
    """The regression of `lear` as one would write it with scikit-learn's estimator."""
    model, errors = Lasso(tol=1e-3, max_iter=10_000, warm_start=True), wanted - np.median(wanted)
    for _ in range(lear.PASSES):
        trust, model.alpha = lear.trust_and_penalty(errors)
        errors = wanted - model.fit(inputs, wanted, sample_weight=trust).predict(inputs)
    return model.coef_, model.intercept_


def lear_beside_plain(folder: Path, rounds: int) -> bool:
    """One fit on one thread, on the same features, which are worked out in the round that only warms up."""
    panel = read_source(Release.open(folder / "releases" / "latest"), "ex_ante", None).hours
    rows = split_rows(panel, choose_split(panel, "2023:2025", "2026-01-02:2026-01-31", None))
    task, forecasts = Task(rows.panel, rows.train, rows.test, Options()), {}

    def timed(name: str) -> Cost:
        with mock.patch.object(lear, "robust_lasso", plain_lasso) if name == "plain" else nullcontext():
            began = time.process_time()
            forecasts[name] = run(registry.MODELS["lear"], task, lambda share: None).values
            return Cost(time.process_time() - began, 0)

    costs = medians({"ours": lambda: timed("ours"), "plain": lambda: timed("plain")}, rounds)
    gap = np.abs(forecasts["ours"] - forecasts["plain"]).mean()
    print(f"lear's forecasts lie {gap:.3f} PLN/MWh from those of plain scikit-learn, on average")
    return verdict("lear, over the same in plain scikit-learn", costs["ours"], costs["plain"], 1) and gap < 0.1


def measure(work: Path, options: argparse.Namespace) -> list[bool]:
    folder = work / "data"
    real_folders.with_everything(folder)

    def first_forecast() -> Cost:
        shutil.rmtree(folder / "forecasts", ignore_errors=True)
        return rdnset(folder, "forecast", "--day", "2026-03-31")

    backtest = ("evaluate", "--models", "ensemble", *real_folders.HALF_YEAR)
    costs = medians({"floor": lambda: floor_on(folder), "forecast": first_forecast}, options.rounds)
    floor = costs["floor"]
    print(f"{'floor':44} {floor.seconds:7.2f} s {floor.megabytes:5.0f} MB")
    return [
        verdict("forecast, with ensemble and intervals", costs["forecast"], floor, 12),
        verdict("half a year's backtest, refitted monthly", rdnset(folder, *backtest), floor, 60),
        lear_beside_plain(folder, options.rounds),
    ]

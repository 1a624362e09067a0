"""The public Python API. Everything else in the package may change from one version to the next."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rdnset.basics.errors import ChecksFailedError, FetchFailedError, UsageError
from rdnset.basics.wording import table_name

if TYPE_CHECKING:
    import pandas as pd

    from rdnset.backtest.request import Models, Range
    from rdnset.forecast.models.registry import Estimator

Folder = str | os.PathLike[str] | None
Day = date | str | None


@dataclass(frozen=True)
class Fetched:
    requests: int
    failures: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class Built:
    version: str
    path: Path
    findings: list[dict[str, Any]]  # with the keys of `rdnset check --json`
    warnings: list[str]


def load(
    table: str = "full",
    *,
    version: str | os.PathLike[str] = "latest",
    data_dir: Folder = None,
    profile: str | None = None,
    start: Day = None,
    end: Day = None,
    columns: str | Sequence[str] | None = None,
) -> "pd.DataFrame":
    """One table of a release, once it has matched its hash.

    `version` is `latest`, `daily`, `previous`, a version, or a release's folder. `start` and `end` are delivery days,
    both included. `timestamp` and `delivery_date` come with any choice of `columns`. The frame's `attrs` hold
    `version`, `target`, `synthetic` and `units`. pandas shows a null as NaN.
    """
    from rdnset.config.settings import load_settings
    from rdnset.release.selection import Selection
    from rdnset.release.store import ReleaseStore

    release = ReleaseStore(load_settings(data_dir, profile)).open(version)
    selection = Selection(_day(start), _day(end), [columns] if isinstance(columns, str) else columns)
    return selection.frame(release, table_name(table))


def fetch(
    sources: str | Sequence[str] = (),
    *,
    start: Day = None,
    end: Day = None,
    quick: bool = False,
    refetch: bool = False,
    data_dir: Folder = None,
    profile: str | None = None,
) -> Fetched:
    """As `rdnset fetch`. If a provider fails, the rest is kept and FetchFailedError is raised, with the `result`."""
    from rdnset.config.settings import load_settings
    from rdnset.jobs import fetching

    settings, names = load_settings(data_dir, profile), [sources] if isinstance(sources, str) else sources
    done = fetching.fetch(
        settings, fetching.fetch_scope(settings, names, _day(start), _day(end), quick=quick, refetch=refetch)
    )
    result = Fetched(done.requests, done.failures, done.warnings + done.holes)
    if result.failures:
        raise FetchFailedError("\n".join(result.failures), result)
    return result


def build(
    *,
    reduced: bool | None = None,
    ex_ante: bool | None = None,
    start: Day = None,
    end: Day = None,
    target: str | None = None,
    as_of: datetime | str | None = None,
    drop_incomplete: bool | None = None,
    strict: bool = False,
    quarters: bool | None = None,
    cut_off: str | None = None,
    latest: bool = True,
    data_dir: Folder = None,
    profile: str | None = None,
) -> Built:
    """As `rdnset build`. A release that fails a check is written, and ChecksFailedError raised with the `result`."""
    from rdnset.clock import timegrid
    from rdnset.config.settings import load_settings
    from rdnset.jobs import building
    from rdnset.release.store import LATEST

    settings = load_settings(data_dir, profile)
    options = settings.build_options(
        reduced=reduced,
        ex_ante=ex_ante,
        start=_day(start),
        end=_day(end),
        target=target,
        drop_incomplete=drop_incomplete,
        quarters=quarters,
        cut_off=cut_off,
    )
    moment = None if as_of is None else timegrid.parse_moment(str(as_of), "as_of")
    done = building.build(settings, options, as_of=moment, strict=strict, pointers=(LATEST,) if latest else ())
    result = Built(
        done.version, done.path, [finding.to_json() for finding in done.findings], done.warnings + done.left_out
    )
    if failing := [f"{f.column}, {f.period}: {f.message}" for f in done.findings if f.fails(strict)]:
        raise ChecksFailedError(
            "\n".join([f"{done.path} failed its checks, so latest did not move.", *failing]), result
        )
    return result


def forecast(
    day: Day = None,
    *,
    model: "str | Estimator" = "ensemble",
    name: str | None = None,
    table: str | None = None,
    quantiles: Sequence[float] = (),
    above: float | None = None,
    version: str | os.PathLike[str] = "latest",
    data_dir: Folder = None,
    profile: str | None = None,
) -> "pd.DataFrame":
    """As `rdnset forecast`: by default tomorrow, with `timestamp`, `delivery_date`, `forecast`, `q10` and `q90`.

    `model` is a model's name, or any estimator with `fit` and `predict`. `name` is what the track record calls an
    estimator; by default the name of its class.

    `table` is by default ex_ante, or ex_ante_15min if the settings ask for quarters. `above` is the price whose
    probability of being exceeded is given.

    It is stored too. The frame's `attrs` hold its `path`, `model`, `version`, `missing_inputs` and `warnings`.
    """
    from rdnset.config.settings import load_settings
    from rdnset.jobs import forecasting
    from rdnset.release.store import ReleaseStore

    settings = load_settings(data_dir, profile)
    request = forecasting.ForecastRequest(
        day=_day(day),
        model=model,
        name=name,
        table=table and table_name(table),
        above=above,
        quantiles=tuple(quantiles),
    )
    made = forecasting.forecast(settings, ReleaseStore(settings).open(version), request)
    made.frame.attrs["warnings"] = made.warnings
    return made.frame


def evaluate(
    models: "Models" = None,
    *,
    train: "Range" = None,
    test: "Range" = None,
    recalibrate: int | None = None,
    quantiles: Sequence[float] | str | bool = (),
    horizon: int = 24,
    window: int = 6,
    version: str | os.PathLike[str] = "latest",
    data_dir: Folder = None,
    profile: str | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """As `rdnset evaluate`: a row for each `model`, with `mae`, the other scores, and the `p_value` against the best.

    `models` maps names to our models' names or to estimators with `fit` and `predict`. `train` and `test` are like
    2019, "2017:2018", or a first and a last day. `options` are the command's others, such as `table`, `columns`,
    `without`, `compare`, `load_file`, `timezone` and `forecasts`. The frame's `attrs` hold the `cautions`, the `notes`
    and the tests of each pair.
    """
    from rdnset.backtest.request import EvaluateRequest
    from rdnset.config.settings import load_settings
    from rdnset.jobs import evaluating
    from rdnset.release.store import ReleaseStore

    request = EvaluateRequest.from_python(
        models=models,
        train=train,
        test=test,
        recalibrate=recalibrate,
        quantiles=quantiles,
        horizon=horizon,
        window=window,
        **options,
    )
    return evaluating.evaluate(ReleaseStore(load_settings(data_dir, profile)).open(version), request).scores


def _day(value: Day) -> date | None:
    try:
        return None if value is None else date.fromisoformat(str(value).removesuffix(" 00:00:00"))
    except ValueError:
        raise UsageError(f"{value!r} is not a delivery day. Give a date, or text like 2024-12-31.") from None

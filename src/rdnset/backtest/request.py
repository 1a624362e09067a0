"""What a user asks of `evaluate`, in the forms in which it is typed on a command line or in Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from rdnset.basics.errors import UsageError
from rdnset.forecast.models import registry
from rdnset.forecast.models.registry import Estimator, Model
from rdnset.forecast.models.task import Options, parse_quantiles
from rdnset.sources.common.reading import Hints
from rdnset.sources.own.options import parse_options

USUAL_MODELS = ("naive-day", "ridge", "lear", "boosting", "ensemble")
_USUAL_QUANTILES = "0.1,0.5,0.9"
_TABLE_OPTIONS = ("column", "value_column", "time", "labels", "timezone", "date_order", "decimal")
Words = str | Sequence[str] | None  # a list, or one text with commas
Range = str | int | date | tuple[str | int | date, str | int | date] | None  # like 2019, or a first and a last
Models = Mapping[str, str | Estimator] | Sequence[str | Estimator] | str | Estimator | None


@dataclass(frozen=True)
class EvaluateRequest:
    """Each field is the option of `rdnset evaluate` of that name. `hints` say how to read the user's files."""

    models: Models = None
    table: Words = None
    train: Range = None
    test: Range = None
    period: str | None = None
    target: str | None = None
    options: Options = field(default_factory=Options)
    late_forecasts: bool = False
    extras: Words = None
    columns: Words = None
    without: Words = None
    working_days: bool = False
    load_file: Path | None = None
    compare: Sequence[Path] = ()
    hints: Hints = field(default_factory=Hints)
    forecasts: Path | None = None
    html: Path | None = None

    @property
    def spans(self) -> tuple[str | None, str | None, str | None]:
        return _range_text(self.train), _range_text(self.test), self.period

    @property
    def asks_for_all(self) -> bool:
        return "all" in _listed(self.models)

    @classmethod
    def from_python(cls, **given: Any) -> "EvaluateRequest":
        """From keyword arguments that are named as the command's options."""
        levels = given.pop("quantiles")
        if not isinstance(levels, str):
            levels = _USUAL_QUANTILES if levels is True else ",".join(map(str, levels or ()))
        numbers = {name: given.pop(name) for name in ("horizon", "recalibrate", "window")}
        options = Options(quantiles=parse_quantiles(levels or None), **numbers)
        about_tables = {name: given.pop(name, None) for name in _TABLE_OPTIONS}
        hints = parse_options(**about_tables | {"column": _one_or_many(about_tables["column"])})
        if unknown := given.keys() - {each.name for each in fields(cls)}:
            raise UsageError(f"evaluate has no option {min(unknown)!r}. See `rdnset evaluate --help`.")
        given["compare"] = list(map(Path, _one_or_many(given.get("compare"))))
        given |= {name: Path(given[name]) for name in ("load_file", "forecasts", "html") if given.get(name)}
        return cls(**given, options=options, hints=hints)


def _one_or_many(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | PathLike) else list(given or ())


def _range_text(given: Range) -> str | None:
    ends = given if isinstance(given, tuple | list) else [given]
    return None if given is None else ":".join(str(end).removesuffix(" 00:00:00") for end in ends)


def words(given: Words) -> list[str]:
    parts = given.split(",") if isinstance(given, str) else given or []
    return list(dict.fromkeys(part.strip().lower() for part in parts))


def _listed(given: Models) -> list[Any]:
    if isinstance(given, str):
        return words(given)
    given = USUAL_MODELS if given is None else given
    return list(given) if isinstance(given, Sequence) else [given]


def models_by_name(given: Models) -> dict[str, Model]:
    if isinstance(given, Mapping):
        # An estimator may well be called ridge, beside our own model of that name.
        inner = {name: f"your {name}" if name in registry.MODELS else str(name) for name in given}
        return {str(name): registry.model_of(model, inner[name]) for name, model in given.items()}
    models: dict[str, Model] = {}
    for each in _listed(given):
        if isinstance(each, str):
            models |= {name: registry.MODELS[name] for name in registry.parse_models(each)}
            continue
        model = registry.model_of(each)
        if model.name in models:
            raise UsageError(f"Two estimators are a {model.name}. Name them, as in {{'one': ..., 'other': ...}}.")
        models[model.name] = model
    return models

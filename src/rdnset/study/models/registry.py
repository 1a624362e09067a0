"""One record a model. Its code is imported when it runs, as most of it needs the extra."""

from collections.abc import Sequence
from dataclasses import dataclass

from rdnset.errors import UsageError
from rdnset.study import extra

REFERENCE = "naive-day"
_SKLEARN, _STATSMODELS = ("sklearn", "threadpoolctl"), ("statsmodels", "threadpoolctl")


@dataclass(frozen=True)
class Model:
    name: str
    function: str = ""  # module.function, in this package
    needs: tuple[str, ...] = ()
    fitted: bool = False  # on the training days. A baseline follows the days before each forecast instead
    members: tuple[str, ...] = ()  # it is their mean
    own_quantiles: bool = False  # it gives quantiles itself, so none are made from its recent errors
    costly: bool = False  # it trains for minutes, so it is trained once and copes with missing inputs itself
    any_step: bool = False  # it works on quarter-hours as it does on hours


MODELS = {
    model.name: model
    for model in (
        Model("naive-day", "baselines.naive_day", any_step=True),
        Model("naive-week", "baselines.naive_week", any_step=True),
        Model("creeping-trend", "creeping.creeping_trend"),
        Model("holt", "smoothing.holt", _STATSMODELS),
        Model("winters", "smoothing.winters", _STATSMODELS),
        Model("sarima", "sarima.sarima", _STATSMODELS),
        Model("linear", "regression.linear", _SKLEARN, fitted=True),
        Model("ridge", "regression.ridge", _SKLEARN, fitted=True),
        Model("mlp", "regression.mlp", _SKLEARN, fitted=True),
        Model("prophet", "additive.prophet", ("prophet", "threadpoolctl"), fitted=True),
        Model("lear", "lear.lear", _SKLEARN, fitted=True),
        Model("arx", "arx.arx", _SKLEARN, fitted=True),
        Model("boosting", "boosting.boosting", _SKLEARN, fitted=True),
        Model("ensemble", fitted=True, members=("lear", "arx", "boosting")),
    )
}


def parse_models(text: str) -> list[str]:
    words = [word.strip().lower() for word in text.split(",")]
    for word in words:
        if word not in (*MODELS, "all"):
            raise UsageError(f"--models: {word!r} is not known. Use all, or some of: {', '.join(MODELS)}.")
    return list(MODELS if "all" in words else dict.fromkeys(words))


def with_members(names: Sequence[str]) -> list[Model]:
    """Each once, and an average after its members."""
    ordered: list[str] = []
    for name in names:
        ordered += [*MODELS[name].members, name]
    return [MODELS[name] for name in dict.fromkeys(ordered)]


def require(names: Sequence[str]) -> None:
    for name in names:
        extra.require([need for model in with_members([name]) for need in model.needs], f"The model {name}")

"""One record a model. Its code is imported when it runs, as most of it needs the extra."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from rdnset.basics.errors import UsageError
from rdnset.forecast import extra

REFERENCE = "naive-day"
_SKLEARN = ("sklearn", "threadpoolctl")
_STATSMODELS = ("statsmodels", "threadpoolctl")
_SCIPY = ("scipy", "threadpoolctl")
_JAX = ("jax", "optax", "threadpoolctl")


@runtime_checkable
class Estimator(Protocol):
    """A user's own model, in the manner of scikit-learn."""

    def fit(self, inputs: Any, target: Any, /) -> object: ...

    def predict(self, inputs: Any, /) -> Any: ...


@dataclass(frozen=True)
class Model:
    name: str
    function: str = ""  # its dotted path below rdnset
    needs: tuple[str, ...] = ()
    fitted: bool = False  # on the training days. A baseline follows the days before each forecast instead
    members: tuple[str, ...] = ()  # it is their mean
    own_quantiles: bool = False  # it gives quantiles itself, which its recent errors only stretch
    costly: bool = False  # it trains for minutes, so it is trained once and copes with missing inputs itself
    any_step: bool = False  # it works on quarter-hours as it does on hours
    hour_ahead: bool = False  # it is fitted, and yet has an hour-ahead form as the baselines do
    side_by_side: bool = False  # several of its fits may run at once, in threads
    estimator: Estimator | None = field(default=None, compare=False)

    @property
    def extra(self) -> str:
        """The lightest extra that brings all that it needs."""
        if "jax" in self.needs:
            return "nets"
        return "forecast" if set(self.needs) <= {*_SKLEARN, *_SCIPY} else "models"


def _load_model(name: str, function: str) -> Model:
    return Model(
        name, f"research.models.load_models.{function}", (*_SKLEARN, "statsmodels"), fitted=True, hour_ahead=True
    )


def _network(name: str, function: str, *, own_quantiles: bool = False) -> Model:
    return Model(name, f"research.nets.{function}", _JAX, fitted=True, costly=True, own_quantiles=own_quantiles)


MODELS = {
    model.name: model
    for model in (
        Model("naive-day", "forecast.models.baselines.naive_day", any_step=True),
        Model("naive-week", "forecast.models.baselines.naive_week", any_step=True),
        Model("last-hour", "forecast.models.baselines.last_hour"),
        Model("creeping-trend", "research.models.creeping.creeping_trend"),
        Model("holt", "research.models.smoothing.holt", _STATSMODELS),
        Model("winters", "research.models.smoothing.winters", _STATSMODELS),
        Model("winters-additive", "research.models.smoothing.winters_additive", _STATSMODELS),
        Model("winters-multiplicative", "research.models.smoothing.winters_multiplicative", _STATSMODELS),
        Model("winters-168", "research.models.smoothing.winters_168", _STATSMODELS),
        Model("sarima", "research.models.sarima.sarima", _STATSMODELS),
        Model("sarima-168", "research.models.weekly_sarima.sarima_168", _SCIPY),
        Model("sarima-168-ar1", "research.models.weekly_sarima.sarima_168_ar1", _SCIPY),
        Model("sarima-168-ar2", "research.models.weekly_sarima.sarima_168_ar2", _SCIPY),
        Model("sarima-168-ar3", "research.models.weekly_sarima.sarima_168_ar3", _SCIPY),
        _load_model("load-regression", "regression"),
        _load_model("load-network", "network"),
        _load_model("load-network-no-temperature", "network_without_temperature"),
        _load_model("load-network-lags-only", "network_on_lags"),
        Model("linear", "research.models.regression.linear", _SKLEARN, fitted=True),
        Model("ridge", "research.models.regression.ridge", _SKLEARN, fitted=True),
        Model("linear-log", "research.models.regression.linear_log", _SKLEARN, fitted=True),
        Model("ridge-log", "research.models.regression.ridge_log", _SKLEARN, fitted=True),
        Model("mlp", "research.models.regression.mlp", _SKLEARN, fitted=True),
        Model("prophet", "research.models.additive.prophet", ("prophet", "threadpoolctl"), fitted=True),
        Model("lear", "forecast.models.lear.lear", _SKLEARN, fitted=True, side_by_side=True),
        Model("arx", "forecast.models.arx.arx", _SKLEARN, fitted=True, side_by_side=True),
        Model("boosting", "forecast.models.boosting.boosting", _SKLEARN, fitted=True, side_by_side=True),
        Model("ensemble", fitted=True, members=("lear", "arx", "boosting")),
        _network("es-adrnn", "models.es_adrnn"),
        _network("es-adrnn-context", "models.es_adrnn_context"),
        _network("aq-esrnn", "models.aq_esrnn", own_quantiles=True),
        _network("aq-nbeats", "models.aq_nbeats", own_quantiles=True),
        _network("deep-mlp", "deep_mlp.deep_mlp"),
    )
}
# The networks train for minutes and need an extra of their own, so `all` leaves them to `nets`.
GROUPS = {
    "all": [name for name, model in MODELS.items() if not model.costly],
    "nets": [name for name, model in MODELS.items() if model.costly],
}


def parse_models(text: str) -> list[str]:
    names: list[str] = []
    for word in (word.strip().lower() for word in text.split(",")):
        if word not in (*MODELS, *GROUPS):
            raise UsageError(f"--models: {word!r} is not known. Use all, nets, or some of: {', '.join(MODELS)}.")
        names += GROUPS.get(word, [word])
    return list(dict.fromkeys(names))


def model_of(given: str | Estimator | Model, name: str | None = None) -> Model:
    """One of our models by its name, or a user's estimator as a model. `name` is what to call the estimator."""
    if isinstance(given, Model):
        return given
    if isinstance(given, str):
        if given.strip().lower() not in MODELS:
            raise UsageError(f"The model {given!r} is not known. Use one of: {', '.join(MODELS)}.")
        return MODELS[given.strip().lower()]
    if isinstance(given, type) or not isinstance(given, Estimator):
        raise UsageError(f"{given!r} is no model. Give a model's name, or an object with `fit` and `predict`.")
    name = type(given).__name__ if name is None else name
    if name in MODELS or not name.strip():
        raise UsageError(f"An estimator cannot be called {name!r}. Give it a name that none of our models has.")
    return Model(name, "forecast.models.estimator.own_estimator", _SKLEARN, fitted=True, estimator=given)


def with_members(models: Sequence[str | Model]) -> list[Model]:
    """Each once, and an average after its members."""
    ordered: list[Model] = []
    for model in map(model_of, models):
        ordered += [*map(model_of, model.members), model]
    return list(dict.fromkeys(ordered))


def require(models: Sequence[str | Model]) -> None:
    for model in map(model_of, models):
        for part in with_members([model]):
            extra.require(part.needs, f"The model {model.name}", part.extra)

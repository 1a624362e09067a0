"""Gradient-boosted trees with absolute loss."""

from sklearn.ensemble import HistGradientBoostingRegressor

from rdnset.forecast.features.features import features_of
from rdnset.forecast.models.task import SEED, Forecast, Task, Tick

# docs/models.md names the days on which these were chosen.
_TREES = {"learning_rate": 0.04, "max_leaf_nodes": 16, "min_samples_leaf": 100, "max_features": 0.12, "max_bins": 63}
_ROUNDS = 500


def boosting(task: Task, tick: Tick) -> Forecast:
    features = features_of(task.panel)
    train = task.learnable(features.relative)
    inputs = features.frame.loc[:, features.frame[train].nunique() > 1].to_numpy()
    model = HistGradientBoostingRegressor(
        **_TREES, loss="absolute_error", max_iter=_ROUNDS, early_stopping=False, random_state=SEED
    )
    model.fit(inputs[train], features.relative[train])
    return Forecast(features.base[task.test] + features.scale[task.test] * model.predict(inputs[task.test]))

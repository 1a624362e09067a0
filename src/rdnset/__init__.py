"""An hourly dataset for forecasting prices on Poland's day-ahead electricity market.

The names in `__all__` are the public API.
"""

from importlib import import_module

# `forecast` names a function and a folder. Python binds a folder's name on its first import, so that must come first.
import_module("rdnset.forecast")

from rdnset.api import Built, Fetched, build, evaluate, fetch, forecast, load
from rdnset.basics.about import __version__
from rdnset.basics.errors import ChecksFailedError, FetchFailedError, RdnsetError

__all__ = [
    "Built",
    "ChecksFailedError",
    "FetchFailedError",
    "Fetched",
    "RdnsetError",
    "__version__",
    "build",
    "evaluate",
    "fetch",
    "forecast",
    "load",
]

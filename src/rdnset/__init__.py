"""An hourly dataset for forecasting prices on Poland's day-ahead electricity market.

The names in `__all__` are the public API.
"""

from rdnset.about import __version__
from rdnset.api import Built, Fetched, build, fetch, forecast, load
from rdnset.errors import ChecksFailedError, FetchFailedError, RdnsetError

__all__ = [
    "Built",
    "ChecksFailedError",
    "FetchFailedError",
    "Fetched",
    "RdnsetError",
    "__version__",
    "build",
    "fetch",
    "forecast",
    "load",
]

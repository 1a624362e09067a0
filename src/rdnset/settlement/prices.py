"""The four prices of each quarter-hour: the file's own, and the release's where the file has none."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import RdnsetError
from rdnset.catalog.series import TARGETS
from rdnset.clock.timegrid import Grid
from rdnset.forecast.panel import column_names, on_grid
from rdnset.release.reader import Release
from rdnset.settlement.supplier_file import PRICES, SupplierFile

FILE = "the file"
HOURLY_CEN = "cen in extras"


@dataclass
class Prices:
    columns: dict[str, Floats] = field(default_factory=dict)  # NaN where no source has a price
    sources: dict[str, dict[str, float]] = field(default_factory=dict)  # for each price, the hours by source
    release: Release | None = None  # only if a price came from it
    no_release: str = ""  # why none could be opened, if one was needed


def _offers(release: Release, grid: Grid, name: str) -> Iterator[tuple[str, Floats]]:
    """What the release has for that price, the best first. Neither the target nor `extras` holds filled values."""
    if name == "price":
        others = [target for target in TARGETS if target != release.target]
        places = [("full_15min", release.target), ("full", release.target), *(("extras", each) for each in others)]
    else:
        places = [("extras_15min", "cen"), ("extras", "cen"), ("extras", "cros")]
    for table, column in places:
        if column in column_names(release, table):
            in_quarters = table.endswith("_15min")
            values = on_grid(release, table, grid if in_quarters else Grid(grid.first, grid.last), [column])
            yield f"{column} in {table}", np.repeat(values[column].to_numpy(float), 1 if in_quarters else 4)


def prices_for(
    file: SupplierFile, needed: Mask, open_release: Callable[[], Release], names: Sequence[str] = PRICES
) -> Prices:
    """The release is opened only if the file lacks a price in one of the quarter-hours `needed`."""
    prices, release = Prices(), None

    def take(name: str, source: str, offered: Floats) -> bool:
        values = prices.columns[name]
        rows = needed & np.isnan(values) & np.isfinite(offered)
        values[rows] = offered[rows]
        if rows.any():
            prices.sources[name][source] = int(rows.sum()) / 4
        return bool(rows.any())

    for name in names:
        prices.columns[name], prices.sources[name] = np.full(len(file.grid), np.nan), {}
        if name in file.columns:
            take(name, FILE, file.columns[name])
        elif name != "price" and "cro" in file.columns:  # a market with one imbalance price
            take(name, f"cro in {FILE}", file.columns["cro"])
        if np.isfinite(prices.columns[name][needed]).all() or prices.no_release:
            continue
        try:
            release = release or open_release()
        except RdnsetError as error:
            prices.no_release = str(error)
            continue
        for source, offered in _offers(release, file.grid, name):
            if take(name, source, offered):
                prices.release = release
    return prices

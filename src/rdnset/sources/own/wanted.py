"""Which series a user's table is searched for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from rdnset.catalog.record import Series
from rdnset.catalog.series import all_series
from rdnset.sources.own import units
from rdnset.tabular.text import key_of

_WITH_UNIT = re.compile(r"(.*?) *[\[(]([^\[(]*)[\])]")  # load [GW]
_UNIT_SUFFIX = r"([kmg]wh?|(pln|zl|eur)([km]wh)?)$"  # load_kwh, or Price PLN/MWh
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Wanted:
    """By default these are the catalogue's series, for the archive. A command that reads one file names its own."""

    series: Mapping[str, Series] = field(default_factory=all_series)
    is_for_archive: bool = True
    default_units: Mapping[str, str] = field(default_factory=dict)  # where that is not the series' own
    lone: str | None = None  # what a table's only column of numbers is, whatever its heading
    assumes_warsaw_starts: bool = False

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {key_of(name): name for name in self.series}

    def named_by(self, heading: str) -> tuple[str, str] | None:
        """The series and the unit in a heading like `load` or `Load [GW]`."""
        if key_of(heading) in self._by_key and "%" not in heading:
            return self._by_key[key_of(heading)], ""
        found = _WITH_UNIT.fullmatch(heading.strip()[:_LONGEST_HEADING])
        if found and key_of(found[1]) in self._by_key:
            return self._by_key[key_of(found[1])], found[2]
        if not self.is_for_archive and (key := re.sub(_UNIT_SUFFIX, "", key_of(heading))) in self._by_key:
            name, suffix = self._by_key[key], key_of(heading).removeprefix(key)
            return name, next((unit for unit in units.conversions(self.series[name]) if key_of(unit) == suffix), "")
        return None

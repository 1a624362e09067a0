"""The National Bank of Poland's table A: its API and its yearly files."""

from collections.abc import Sequence
from typing import Any

from rdnset.basics.errors import ReadError
from rdnset.catalog.series import in_group
from rdnset.clock.timegrid import WHOLE_DAY
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.reading import Hints, Reading, start_of_days
from rdnset.sources.common.replies import records, table_of
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

_CODES = tuple(name.removeprefix("pln_") for name in in_group("fx", optional=True))


def _yearly(table: Table, when: int, hints: Hints) -> Reading:
    table.matching(r"\d+[a-z]{3}|nrtabeli|.*numertabeli")
    reading, start = Reading(), start_of_days(table.days(when))
    for code in _CODES:
        if (column := table.find(f"1{code}")) is None:
            reading.warnings.append(f"it has no column 1{code.upper()}")
        else:
            reading.add(f"pln_{code}", "nbp", table, column, start, WHOLE_DAY, usual_mark="comma")
    return reading


def _rates(rows_by_code: dict[str, list[dict[str, Any]]]) -> Reading:
    reading = Reading(format="NBP's reply")
    for code, rows in rows_by_code.items():
        if rows:
            table = table_of(rows, ("effectiveDate", "mid"))
            reading.add(f"pln_{code}", "nbp", table, 1, start_of_days(table.days(0)), WHOLE_DAY)
            reading.warnings += table.warnings
    return reading


def read_currency(document: Any, codes: Sequence[str]) -> Reading:
    code = str(document.get("code")).lower() if isinstance(document, dict) else ""
    if code not in codes:
        raise ReadError(f"it does not hold the rates of {' or '.join(map(str.upper, codes))}: {quoted(document)}.")
    return _rates({code: records(document.get("rates"), "rates")})


def read_saved(document: Any, hints: Hints) -> Reading | None:
    if isinstance(document, dict) and "rates" in document:
        return read_currency(document, _CODES)
    if not (isinstance(document, list) and document and isinstance(document[0], dict) and "rates" in document[0]):
        return None
    rows = [
        rate | {"effectiveDate": day.get("effectiveDate")}
        for day in records(document, "the reply")
        for rate in records(day.get("rates"), "rates")
    ]
    return _rates({code: [row for row in rows if row.get("code") == code.upper()] for code in _CODES})


LAYOUTS = (Layout(name="NBP's yearly file", dated_by="data", signature=("1usd|1eur",), read=_yearly),)


SAVED_JSON = (read_saved,)

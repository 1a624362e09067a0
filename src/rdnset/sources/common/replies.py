"""Replies to text, JSON and tables, with a name for each way in which one can be wrong."""

import json
import re
from collections.abc import Sequence
from typing import Any

from rdnset.basics import limits
from rdnset.basics.errors import GarbledError, ReadError
from rdnset.basics.text import decode
from rdnset.sources.common.odd_times import drop_odd_times
from rdnset.tabular.table import Table, from_values
from rdnset.tabular.text import quoted

_BARE_WORD = re.compile(r"(?<=[\[,:])\s*([-+]?(?:nan|inf|infinity))(?=\s*[,\]}])", re.IGNORECASE)


def reply_text(body: bytes) -> str:
    text = decode(body)
    if not text.strip() or text.lstrip().startswith("<"):
        raise GarbledError("a web page came in place of data." if text.strip() else "the reply is empty.")
    return text


def load_json(body: bytes) -> Any:
    if sum(map(body.count, b",{[")) > limits.JSON_VALUES:
        raise ReadError(f"it has over {limits.JSON_VALUES:,} values. Take a shorter range of days.")
    try:
        return _parsed(reply_text(body))
    except (ValueError, RecursionError) as error:
        raise GarbledError(f"its JSON is cut off or broken ({str(error)[:80]}). Download it again.") from None


def _parsed(text: str) -> Any:
    """JSON has no word for what is no number, but servers write one all the same. It becomes text, an odd cell."""
    try:
        return json.loads(text, parse_constant=str)
    except ValueError:
        return json.loads(_BARE_WORD.sub(r'"\1"', text))


def records(value: object, what: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or set(map(type, value)) - {dict}:
        raise ReadError(f"{what} is not a list of records but {quoted(value)}. The format may have changed.")
    return value


def table_of(
    rows: list[dict[str, Any]], required: Sequence[str], optional: Sequence[str] = (), terms: Sequence[str] = ()
) -> Table:
    """Chosen fields of JSON records. A null is a missing value, but a field that no record has is an unknown shape.

    The first field is the time. The fields `terms` tell apart the records that are summed in one interval.
    """
    present = set().union(*rows)
    if rows and (lacking := [name for name in required if name not in present]):
        raise ReadError(
            f"its records have no field {lacking[0]!r}, only {quoted(sorted(present))}. The format may have changed."
        )
    names = [*required, *(name for name in optional if name in present)]
    table = from_values({name: [row.get(name) for row in rows] for name in names})
    term_columns = [names.index(name) for name in terms if name in names]
    if term_columns or not terms:
        drop_odd_times(table, terms=term_columns)
    return table

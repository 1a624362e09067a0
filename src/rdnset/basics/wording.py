"""Small pieces of English that many messages share."""

from collections.abc import Sequence
from datetime import date


def counted(count: int, singular: str, plural: str = "") -> str:
    """`counted(1, "hour")` gives "1 hour", and `counted(2, "hour is", "hours are")` gives "2 hours are"."""
    word = singular if count == 1 else plural or f"{singular}s"
    return f"{count:,} {word}"


def some(names: Sequence[str], most: int = 3) -> str:
    """The names with commas between, cut short with a count of the rest if there are over `most`."""
    if len(names) <= most:
        return ", ".join(names)
    shown = names[: most - 1]
    return f"{', '.join(shown)} and {len(names) - len(shown)} more"


def table_name(text: str) -> str:
    """People write `ex-ante`, as in the option that builds it."""
    return text.lower().replace("-", "_")


def period(first: date, last: date) -> str:
    return str(first) if first == last else f"{first} to {last}"

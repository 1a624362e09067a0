"""What consumers lose when one release takes the place of another."""

from typing import Any

from rdnset.catalog.columns import FLAG_TABLES


def narrowing(old: dict[str, Any], new: dict[str, Any]) -> str:
    """From the facts of two releases. Empty if the new one has all the days and tables of the old."""
    losses = []
    if new["start"] > old["start"] or new["end"] < old["end"]:
        losses.append(f"it runs from {new['start']} to {new['end']}, not from {old['start']} to {old['end']}")
    elif new["rows"]["full"] < old["rows"]["full"]:
        losses.append(f"full has {new['rows']['full']:,} rows, not {old['rows']['full']:,}")
    elif "ex_ante" in new and "ex_ante" in old and new["ex_ante"]["end"] < old["ex_ante"]["end"]:
        losses.append(f"ex_ante ends on {new['ex_ante']['end']}, not on {old['ex_ante']['end']}")
    if lacking := [name for name in old["rows"] if name not in new["rows"] and name not in FLAG_TABLES]:
        losses.append(f"it lacks {', '.join(lacking)}")
    if new["target"] != old["target"]:
        losses.append(f"its target is {new['target']}, not {old['target']}")
    return "; ".join(losses)

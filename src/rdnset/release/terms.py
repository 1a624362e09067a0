"""The notice of what may not be passed on, for the data card and for every page."""

from typing import Any

from rdnset.catalog.series import SERIES

TGE_NOTICE = "TGE's prices and volumes, and all that is computed from them, may not be passed outside your organisation"
GENERAL_NOTICE = f"{TGE_NOTICE} without TGE's licence. The release's README lists any other restricted series."


def restriction(facts: dict[str, Any]) -> str:
    """From a release's facts. TGE's series are always restricted, and others are if a reply's licence says so."""
    others = [name for name in facts.get("restricted", []) if name in SERIES and not SERIES[name].restricted]
    also = f" Nor may {', '.join(others)}, which came under a restricted licence." if others else ""
    return f"{TGE_NOTICE} without TGE's licence.{also}"

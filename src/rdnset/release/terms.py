"""The notice of what may not be passed on, for the data card and for every page."""

from typing import Any

from rdnset.basics.wording import some
from rdnset.catalog.series import SERIES

TGE_NOTICE = "TGE's prices and volumes, and all that is computed from them, may not be passed outside your organisation"
GENERAL_NOTICE = f"{TGE_NOTICE} without TGE's licence. The release's README lists any other restricted series."


def restriction(facts: dict[str, Any]) -> str:
    """From a release's facts. Beside TGE's series, those are restricted whose provider or owner says so."""
    others = [name for name in facts.get("restricted", []) if name not in SERIES or not SERIES[name].restricted]
    also = f" Nor may {some(others, 5)}, whose providers or owners do not allow it." if others else ""
    return f"{TGE_NOTICE} without TGE's licence.{also}"

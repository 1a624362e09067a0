"""The files of PSE that `import` takes."""

from functools import partial

from rdnset.sources.pse import api, balancing, market_price, old_site, plans, portal

_ENTITIES = (*api.ENTITIES, plans.LATE_PLAN, balancing.PRICE_COST, market_price.REPORT)

LAYOUTS = (
    *old_site.LAYOUTS,
    *portal.LAYOUTS,
    *plans.LAYOUTS,
    *balancing.LAYOUTS,
    *market_price.LAYOUTS,
    *(entity.layout for entity in _ENTITIES),
)
SAVED_JSON = (plans.read_saved, partial(api.read_saved, entities=_ENTITIES))

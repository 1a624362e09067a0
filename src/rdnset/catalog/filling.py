"""How the gaps of each hourly series are filled. `python tools/score_filling.py --choose` finds the best rules."""

from dataclasses import dataclass

from rdnset.catalog.record import Series

FOR_EVER = 1e15  # hours


@dataclass(frozen=True)
class FillRule:
    """A gap follows a pattern, moved so that it meets the values on either side.

    The pattern is the guide where that has values, and otherwise the mean of the same clock hour on nearby days.
    """

    days: tuple[int, ...] = ()  # how many days away those lie. With none, a straight line joins the two sides
    memory: float = FOR_EVER  # the hours after which a departure from their mean has faded to 1/e
    guide: str | None = None  # a series that moves with this one
    guide_memory: float = FOR_EVER
    follows_sun: bool = False  # a departure shrinks with the pattern, and so never reaches into the night


WEEK = (1, 2, 3, 4, 5, 6, 7)
SAME_WEEKDAY = (7,)

_USUAL = FillRule(WEEK, 24)
_RULES = {
    "fixing_i_price": FillRule(WEEK, 24, "fixing_ii_price", guide_memory=3),
    "fixing_ii_price": FillRule(WEEK, 24, "fixing_i_price", guide_memory=3),
    "fixing_i_volume": FillRule(WEEK, 8),
    # The same weekday does better in gaps of a few hours, but only the forecast knows of holidays.
    "load": FillRule(SAME_WEEKDAY, 24, "load_forecast", guide_memory=24),
    "load_forecast": FillRule(SAME_WEEKDAY, 24),
    "wind": FillRule(WEEK, 24, "wind_forecast_late", guide_memory=8),
    "solar": FillRule(WEEK, 24, "solar_forecast_late", guide_memory=24, follows_sun=True),
    **dict.fromkeys(
        ("solar_forecast", "solar_forecast_late", "solar_radiation", "solar_radiation_forecast"),
        FillRule(WEEK, 24, follows_sun=True),
    ),
    **dict.fromkeys(("cloud_cover", "cloud_cover_forecast"), FillRule()),
    **dict.fromkeys(("flows", "balancing"), FillRule(WEEK, 8)),
    **dict.fromkeys(("losses", "temp"), FillRule(WEEK, 72)),
}


def fill_rule(series: Series) -> FillRule:
    """By its name without any city, or else by its group."""
    return _RULES.get(series.name.removesuffix(f"_{series.city}")) or _RULES.get(series.group, _USUAL)

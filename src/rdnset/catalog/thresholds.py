"""What the checks allow each series, and each pair of series that move together.

Every limit lies well beyond the most that real data of 2016 to 2026 have shown. `tools/benchmark.py faults` measures
what they catch and what they cost. A check whose limit is not given leaves the series alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

from rdnset.catalog.record import Series
from rdnset.catalog.series import CITIES, TARGETS, in_group

Bounds = tuple[float, float]
Names = tuple[str, ...]
LOADS = ("load", "load_forecast")
RESIDUAL_LOAD = "the load less wind and sun"
_CENTRE_LONGITUDE = 19.0


@dataclass(frozen=True)
class Thresholds:
    """A day's *level* is the mean size of its values plus `floor`. A temperature's is its mean."""

    stuck: int | None = None  # how many equal values in a row, other than zeros or nearly its highest, cannot be real
    zeros: int | None = None  # the same for zeros
    rests_on_whole_numbers: bool = False  # whether those never count as stuck
    may_repeat: bool = False  # whether one day may equal another
    grain: float = 0.0  # values closer than this do not tell two days apart
    may_be_reused: bool = False  # a planner may reuse yesterday's figures, which the outcome must then bear out
    floor: float = 0.0  # a size that is as good as nothing, so that ratios of tiny values do not count
    possible: Bounds | None = None  # the mean size of a whole day that is not all zeros
    least_month: float | None = None  # the mean size of a month's median day
    usual: Bounds | None = None  # a day's level over that of the days around it
    least_without_surplus: float | None = None  # the same for a day of prices of which none is near zero
    step: float | None = None  # the factor between one week's level and the next's
    jump: float | None = None  # the factor between one hour and the next
    midnight: float | None = None  # the factor, or degrees, across midnight beyond which a break adds to other doubt
    among_cities: Bounds | None = None  # a day's level over that of the middle one of the other cities
    by_weather: str = ""  # "wind" or "solar", if the weather tells its level
    providers_apart: float = 2.0  # the factor between two providers' levels
    negative: float | None = None  # how far below zero most of a day's prices can lie
    expected: tuple[float, float] | None = None  # the evidence of a shift against all its guides, and the far ones
    negated: tuple[float, float] | None = None  # the same two for a wrong sign; see checks/expected.py
    seam: float | None = 10.5  # the evidence of a shift where some hours come twice; see checks/seams.py
    shortest_seam: int = 2  # in hours. One equal hour is common, and only a clear shape adds enough to it
    is_dark_at_night: bool = False  # it is exactly zero from sunset to sunrise
    solar_noon: tuple[float, float] | None = None  # the longitude, and the evidence that shows a shift against the sun
    follows_calendar: bool = False  # its level falls on days off, as load does


@dataclass(frozen=True)
class Kinship:
    """How closely one series follows another."""

    ratio: float = 1.0  # the first's usual level over the second's
    day: Bounds | None = None  # a day's ratio over that; for temperatures, the first less the second
    month: Bounds | None = None  # the same for a month's median day
    days_a_month: int = 29  # fewer are enough for a close pair
    shift: float | None = None  # the evidence that shows a shift between the two
    shift_of_days: float | None = None  # the same for a shift of whole days
    is_twin: bool = False  # both tell the same thing in the same unit


def _within(factor: float) -> Bounds:
    return 1 / factor, factor


_PRICE = Thresholds(
    stuck=15,
    zeros=18,
    floor=20,
    possible=(5, 10_000),
    least_month=70,
    usual=(1 / 10, 4.2),
    least_without_surplus=0.33,
    step=2.9,
    midnight=1.5,
    providers_apart=1.3,
    negative=60,
    expected=(0.4, 1.25),
    shortest_seam=1,
)
_FOREIGN_PRICE = replace(
    _PRICE,
    floor=5,
    possible=(0.25, 2_500),
    least_month=2,
    usual=(1 / 60, 6),
    negative=None,
    step=None,
    midnight=2.4,
    expected=(0.85, 1.1),
    least_without_surplus=None,
)
_NORTHERN_PRICE = replace(_FOREIGN_PRICE, usual=(1 / 60, 14), midnight=None)
_LOAD = Thresholds(
    stuck=10,
    usual=(0.66, 1.36),
    step=1.5,
    jump=1.42,
    providers_apart=1.25,
    expected=(0.2, 0.4),
    shortest_seam=1,
    follows_calendar=True,
)
_FLOW = Thresholds(floor=50, expected=(0.85, 1.15), negated=(0.75, 0.95))
_LARGE_FLOW = replace(_FLOW, shortest_seam=1, stuck=12, possible=(3, 5_000), usual=(1 / 40, 8))
# A direct-current link rests at its limit, or at zero, for days.
_SMALL_FLOW = replace(_FLOW, stuck=22, rests_on_whole_numbers=True, least_month=1, seam=None)
_LOSS = Thresholds(stuck=36, zeros=6, floor=200, possible=(200, 25_000), usual=_within(3), step=3.3, jump=4)
_COAL = Thresholds(
    stuck=8, possible=(300, 25_000), usual=(1 / 6, 2.5), step=3.3, jump=3, expected=(0.8, 0.8), shortest_seam=1
)
_SMALL_FUEL = Thresholds(floor=20, step=8, may_repeat=True, seam=None)
_WIND = Thresholds(
    stuck=12,
    zeros=3,
    floor=50,
    possible=(20, 30_000),
    least_month=200,
    jump=15,
    midnight=2,
    expected=(1.05, 3),
    by_weather="wind",
)
_SUN = Thresholds(
    stuck=18,
    zeros=22,
    floor=100,
    possible=(10, 25_000),
    solar_noon=(_CENTRE_LONGITUDE, 0.3),
    by_weather="solar",
)
_FUEL_PRICE = Thresholds(stuck=4, usual=(1 / 3, 2.5), step=3)
_RATE = Thresholds(stuck=4, usual=_within(1.15), step=1.25)
_BALANCING_PRICE = Thresholds(
    stuck=20, zeros=22, floor=50, possible=(5, 20_000), least_month=70, usual=(1 / 60, 15), expected=(1.1, 1.1)
)

_BY_GROUP = {
    "prices": _PRICE,
    "neighbours": _FOREIGN_PRICE,
    "load": _LOAD,
    "load forecast": replace(_LOAD, may_be_reused=True),
    "flows": _SMALL_FLOW,
    "generation": Thresholds(floor=200, may_repeat=True, seam=None),
    "fuels": _FUEL_PRICE,
    "fx": _RATE,
    "balancing": _BALANCING_PRICE,
}
_BY_NAME = {
    "fixing_i_price": replace(_PRICE, expected=(0.4, 0.8)),
    "fixing_i_volume": Thresholds(stuck=8, zeros=6, floor=50, possible=(200, 20_000), usual=_within(3), step=3.3),
    "fixing_ii_volume": Thresholds(stuck=20, floor=50, possible=(20, 20_000)),
    "net_import_de": _LARGE_FLOW,
    "net_import_cz": replace(_LARGE_FLOW, zeros=12, expected=(0.65, 1.15)),
    "net_import_se": replace(_SMALL_FLOW, negated=(1, 1.1)),
    "net_import_sk": replace(_LARGE_FLOW, expected=(0.7, 1.15)),
    "price_de": replace(_FOREIGN_PRICE, expected=(0.6, 1.5)),
    "price_se4": _NORTHERN_PRICE,
    "price_lt": _NORTHERN_PRICE,
    "power_loss": _LOSS,
    "network_loss": Thresholds(floor=200),
    "hard_coal": _COAL,
    "lignite": _COAL,
    "gas": Thresholds(stuck=18, zeros=6, floor=50, possible=(20, 20_000), usual=_within(12)),
    "coal_derived": _SMALL_FUEL,
    "oil": _SMALL_FUEL,
    "biomass": _SMALL_FUEL,  # its few plants have stood still for weeks
    "wind": _WIND,
    "solar": replace(_SUN, solar_noon=(_CENTRE_LONGITUDE, 1.2)),
    "wind_forecast": replace(_WIND, stuck=20),
    "wind_forecast_late": replace(_WIND, stuck=20),
    "solar_forecast": _SUN,
    "solar_forecast_late": _SUN,
    "outage_forecast": replace(_LOSS, usual=_within(4), jump=None),
    "capacity_surplus_forecast": Thresholds(stuck=12, zeros=12, floor=500, possible=(50, 60_000)),
    "imbalance_volume": Thresholds(stuck=8, zeros=8, floor=20, possible=(3, 20_000), usual=_within(20)),
    "brent_usd": replace(_FUEL_PRICE, stuck=6),
    "coal_price": Thresholds(stuck=6, usual=_within(2.7), step=3),
}
_WEATHER = {
    "temp": Thresholds(
        stuck=14,
        zeros=14,
        usual=(-26, 18),
        midnight=3,
        among_cities=(-12, 12),
        expected=(1.3, 1.45),
        negated=(1, 1.35),
        seam=13.5,
        shortest_seam=1,
    ),
    "wind_speed": Thresholds(
        stuck=10,
        zeros=6,
        floor=0.5,
        possible=(0.3, 25),
        usual=(1 / 8, 4.6),
        step=4.5,
        midnight=1.7,
        among_cities=(1 / 7, 3.4),
    ),
    "cloud_cover": Thresholds(stuck=16, zeros=240, floor=0.2, grain=0.25, seam=None),
    "solar_radiation": Thresholds(stuck=10, zeros=22, floor=10, possible=(1, 450), is_dark_at_night=True),
}
# Nothing is known of a user's own series, so only a slip of about a thousandfold counts. See checks/repeats.py too.
_OWN = Thresholds(stuck=24, zeros=24, usual=(1 / 400, 200), providers_apart=200, seam=None)


@cache
def _of_weather() -> dict[str, Thresholds]:
    found = {}
    for code, city in CITIES.items():
        for kind, thresholds in _WEATHER.items():
            if kind == "solar_radiation":
                thresholds = replace(thresholds, solar_noon=(city.longitude, 0.2))
            found[f"{kind}_{code}"] = found[f"{kind}_forecast_{code}"] = thresholds
    return found


def thresholds_of(series: Series) -> Thresholds:
    """A series that is listed nowhere here is judged as warily as a user's own."""
    name = series.final_name
    return _BY_NAME.get(name) or _of_weather().get(name) or _BY_GROUP.get(series.group, _OWN)


def has_known_habits(series: Series) -> bool:
    return thresholds_of(series) is not _OWN


def _market_pairs() -> Iterator[tuple[str, str, Kinship]]:
    yield *TARGETS, Kinship(day=_within(2.8), shift=1.2, shift_of_days=2.6, is_twin=True)
    across_the_border = Kinship(ratio=4.8, day=(1 / 5, 13), month=(1 / 2.8, 3.2), shift=2.7, shift_of_days=9)
    for target in TARGETS:
        yield target, "price_de", replace(across_the_border, shift=5)
        yield target, "price_cz", across_the_border
    yield "price_de", "price_cz", Kinship(day=(1 / 25, 2.4), shift=2.4, shift_of_days=4.5, is_twin=True)
    yield "price_sk", "price_cz", Kinship(day=(1 / 3, 12), shift=2.1, shift_of_days=3.8, is_twin=True)
    yield "price_se4", "price_de", Kinship(day=(1 / 100, 5), month=(1 / 30, 2.5), shift=3)
    yield "price_se4", "price_lt", Kinship(day=(1 / 100, 5), month=(1 / 30, 2), shift=3)


def _grid_pairs() -> Iterator[tuple[str, str, Kinship]]:
    yield "load", "load_forecast", Kinship(day=_within(1.2), shift=0.6, shift_of_days=3.8, is_twin=True)
    for load in LOADS:
        for follower in (*TARGETS, "hard_coal", "lignite"):
            yield load, follower, Kinship(shift=2, shift_of_days=10)
    with_forecast = Kinship(day=_within(4), month=_within(2.3), days_a_month=7, shift=2, is_twin=True)
    for output, shift_of_days in (("wind", 2.8), ("solar", 8)):  # one sunny day is much like the next
        for first, second in combinations((output, f"{output}_forecast", f"{output}_forecast_late"), 2):
            yield first, second, replace(with_forecast, shift_of_days=shift_of_days)


def _weather_pairs() -> Iterator[tuple[str, str, Kinship]]:
    between_cities = {
        "temp": Kinship(day=(-16, 16), month=(-7, 7), shift=3, shift_of_days=16),
        "wind_speed": Kinship(day=_within(7), month=_within(2.1)),
        "cloud_cover": Kinship(month=_within(5)),
        "solar_radiation": Kinship(day=_within(12), month=_within(3)),
    }
    with_forecast = {
        "temp": Kinship(day=(-9, 9), shift=3, shift_of_days=4, is_twin=True),
        "wind_speed": Kinship(day=_within(2.8), month=_within(1.6), shift=5, shift_of_days=4, is_twin=True),
        "cloud_cover": Kinship(month=_within(5)),
        "solar_radiation": Kinship(day=_within(8), month=_within(2.5)),
    }
    for kind in _WEATHER:
        for first, second in combinations(CITIES, 2):
            yield f"{kind}_{first}", f"{kind}_{second}", between_cities[kind]
            yield f"{kind}_forecast_{first}", f"{kind}_forecast_{second}", between_cities[kind]
        for city in CITIES:
            yield f"{kind}_{city}", f"{kind}_forecast_{city}", with_forecast[kind]


@cache
def _pairs() -> tuple[tuple[str, str, Kinship], ...]:
    return (*_market_pairs(), *_grid_pairs(), *_weather_pairs())


@cache
def kin_of(name: str) -> tuple[tuple[str, Kinship, bool], ...]:
    """Each series that moves with this one, how closely, and whether this one is the first of the pair."""
    return tuple(
        (second if first == name else first, kinship, first == name)
        for first, second, kinship in _pairs()
        if name in (first, second)
    )


@cache
def _guides() -> dict[str, tuple[Names, Names]]:
    neighbours, flows = in_group("neighbours", optional=True), in_group("flows")
    found: dict[str, tuple[Names, Names]] = {}
    for family, far in (
        (TARGETS, (*neighbours, RESIDUAL_LOAD, "load_forecast")),
        (neighbours, (*TARGETS, RESIDUAL_LOAD)),
        (flows, (RESIDUAL_LOAD, "fixing_i_price", "price_de", "price_se4")),
        (LOADS, ()),
        (("hard_coal", "lignite"), (RESIDUAL_LOAD, "load", "fixing_i_price")),
        (("cros", "cen"), (*TARGETS, RESIDUAL_LOAD)),
        (("fixing_i_volume",), (RESIDUAL_LOAD, "load_forecast", "wind_forecast_late", "solar_forecast_late")),
    ):
        found |= {name: (_without(name, family), far) for name in family}
    winds = ("wind", "wind_forecast", "wind_forecast_late")
    for kind in ("", "_forecast"):
        temperatures = tuple(f"temp{kind}_{city}" for city in CITIES)
        for name, city in zip(temperatures, CITIES, strict=True):
            found[name] = (*_without(name, temperatures), f"solar_radiation{kind}_{city}"), ()
    speeds = tuple(f"wind_speed{kind}_{city}" for kind in ("", "_forecast") for city in CITIES)
    return found | {name: (_without(name, winds), speeds) for name in winds}


def _without(name: str, names: Names) -> Names:
    return tuple(each for each in names if each != name)


def guides_of(name: str) -> tuple[Names, Names]:
    """The series from which its shape is expected: the *near* ones, which may share its faults, and the *far* ones."""
    return _guides().get(name, ((), ()))


def balance_terms() -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Generation and flows, which together meet the load."""
    return in_group("generation", optional=True), in_group("flows")

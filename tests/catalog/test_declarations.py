import pytest

from rdnset.basics.errors import UsageError
from rdnset.catalog.columns import columns_of, role_of, role_to_field
from rdnset.catalog.own import declared, from_option, to_option
from rdnset.config.own_series import read_own_series


@pytest.mark.parametrize(
    ("name", "words"),
    [
        *((name, "already uses") for name in ("load", "hour", "timestamp", "vintage", "co2_price", "lo_ad")),
        *(
            (name, "already uses")
            for name in ("wind_forecast_own", "fixing_i_price_same_day", "fixing_ii_price_mean24")
        ),
        *((name, "no plain identifier") for name in ("Farm", "my farm", "1st", "żuraw", "a;b", "farm\n", "x" * 51)),
        ("farm_lag24", "ending _lag"),
    ],
)
def test_a_name_that_collides_or_is_not_plain_is_refused(name, words):
    with pytest.raises(UsageError, match=words):
        read_own_series({name: {"unit": "MW", "known": "issued"}}, "rdnset.toml")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"known": ""}, "does not say when"),
        ({"known": "D-1"}, "known cannot be"),
        ({"known": "D-1 25:00"}, "known cannot be"),
        ({"range": [5, 0]}, "range must be"),
        ({"step": "month"}, "step cannot be"),
        ({"restricted": "no"}, "true or false"),
        ({"units": "MW"}, "no setting 'units'"),
    ],
)
def test_a_wrong_setting_is_named(settings, words):
    with pytest.raises(UsageError, match=rf"rdnset.toml, \[own.farm\].*{words}"):
        read_own_series({"farm": {"known": "issued"} | settings}, "rdnset.toml")


def test_two_names_that_a_heading_cannot_tell_apart_are_refused():
    with pytest.raises(UsageError, match="farm_1"):
        read_own_series({"farm_1": {"known": "issued"}, "farm1": {"known": "issued"}}, "rdnset.toml")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("load_forecast", ("demand", "load", "load_forecast", 0)),
        ("fixing_i_price_lag24", ("other_price", "prices", "fixing_i_price_lag24", 1)),
        ("fixing_ii_price_lag24", ("derived", "prices", "fixing_ii_price_lag24", 1)),
        ("fixing_i_price_same_day", ("same_day_price", "prices", "fixing_i_price_same_day", 0)),
        ("solar_forecast_late_lag24", ("output_before", "sun", "solar", 1)),
        ("wind_from_weather", ("output_from_weather", "wind", "wind", 0)),
        ("wind_speed_krk_lag48", ("hourly", "wind", "wind_speed_lag48", 2)),
        ("price_de_lag24", ("neighbour", "neighbours", "price_de", 1)),
        ("co2_price_last", ("daily", "fuels", "co2_price_last", 0)),
        ("is_holiday", ("mark", "calendar", "is_holiday", 0)),
    ],
)
def test_a_release_that_states_no_roles_gets_the_catalogues(name, expected):
    role = role_of({"name": name}, "fixing_ii_price")
    assert (role.use, role.driver, role.quantity, role.lag_days) == expected


def test_an_own_series_keeps_its_role_where_it_is_not_declared():
    with declared(read_own_series({"meter": {"known": "D+1 06:00"}}, "rdnset.toml")):
        column = columns_of("ex_ante")[-1]
        field = {"name": column.name, "role": role_to_field(column)}
    role = role_of(field, "fixing_i_price")
    assert (field["name"], role.driver, role.series, role.lag_days) == ("meter_lag48", "own series", ("meter",), 2)


def test_declarations_as_an_archive_of_version_2_holds_them():
    stored = (
        '{"series": {"farm": {"daily": false, "known": null, "range": [-Infinity, Infinity], "unit": "MW"}, '
        '"meter": {"daily": true, "known": {"days": 1, "time": "06:00"}, "range": [0.0, 5.0], "unit": "t"}}, '
        '"version": 1}'
    )
    farm, meter = from_option(stored)
    assert (farm.unit, farm.schedule.is_issued) == ("MW", True)
    assert (meter.daily, meter.valid, meter.schedule.lag_at("10:00")) == (True, (0, 5), 2)
    assert to_option([farm, meter]) == stored

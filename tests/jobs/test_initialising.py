"""`init`, and the route from it to what other teams read."""

import shlex
import tomllib
from functools import partial
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import pytest

from rdnset.jobs import forecasting
from standin import serving
from support import rdnset


def cron_lines(run):
    """Each line's minute, hour and command."""
    lines = [line.split(maxsplit=5) for line in run.json["crontab"].splitlines()[1:]]
    return [(f"{int(hour):02}:{int(minute):02}", command) for minute, hour, *_, command in lines]


def test_the_second_auction_has_its_target_cut_off_and_time():
    run = rdnset("init", "--auction", "fixing-ii", "--reduced", "--publish", "outbox", "--json")
    written = tomllib.loads(run.path.read_text())
    assert written["build"] == {"target": "fixing_ii_price", "cut_off": "11:30", "reduced": True, "quarters": False}
    assert written["publish"]["destination"] == str(Path.cwd() / "outbox")
    assert [time for time, command in cron_lines(run) if " refresh " in command] == ["11:10", "15:00"]
    assert "OnCalendar=*-*-* 11:10 Europe/Warsaw" in run.json["systemd"]["rdnset-fixing-ii.timer"]
    assert "archive is empty" in rdnset("status").out


def test_odd_paths_stay_whole_in_the_settings_the_crontab_and_the_units():
    folder = Path('a "ż" 5% $HOME').absolute()
    run = rdnset("init", "--data-dir", folder, "--publish", folder / "out", "--json")
    assert tomllib.loads(run.path.read_text("utf-8"))["publish"]["destination"] == str(folder / "out")
    command = cron_lines(run)[0][1]
    assert command.count("%") == command.count("\\%") == 1
    words = shlex.split(command.replace("\\%", "%"))
    assert (Path(words[0]).is_file(), words[-2]) == (True, str(folder))
    assert run.json["systemd"]["rdnset-fixing-i.service"].endswith(r'a \"ż\" 5%% $$HOME"')


def test_settings_are_never_overwritten_or_put_out_of_use():
    path = rdnset("init", "--json").path
    before = path.read_bytes()
    assert "is there already" in rdnset("init", "--auction", "both", status=2).err
    assert path.read_bytes() == before
    path.rename("rdnset.toml")
    Path("rdnset-data/archive").mkdir()
    rdnset("init", status=2)
    assert not path.exists()


@pytest.mark.parametrize("url", ["postgresql://me:hunter2@db/rdn", "postgresql://db/rdn?password=hunter2"])
def test_a_password_is_neither_written_nor_shown(url):
    run = rdnset("init", "--publish", url, status=2)
    assert ("hunter2" in run.err, Path("rdnset-data").exists()) == (False, False)


@pytest.mark.shared
@pytest.mark.slow
def test_from_init_to_tomorrows_quarters_in_duckdb_a_spreadsheet_and_psql(postgres, monkeypatch):
    """The clocks go back on 2026-10-25, which therefore has 100 quarters."""
    monkeypatch.setattr(forecasting, "ForecastRequest", partial(forecasting.ForecastRequest, model="arx"))  # for speed
    destinations = ("--publish", "dest", "--publish", postgres.url)
    path = rdnset("init", "--auction", "both", "--quarters", "--forecast", *destinations, "--json").path
    path.write_text(path.read_text() + "[fetch]\nstart = 2026-09-01\n")
    with serving("2026-10-24T09:30+02:00") as server:
        for morning, profiles, count in (
            ("2026-10-24T09:30+02:00", ["fixing-i"], 100),
            ("2026-10-24T11:10+02:00", ["fixing-ii"], 100),
            ("2026-10-25T11:10+01:00", ["fixing-i", "fixing-ii"], 96),
        ):
            now = pd.Timestamp(morning)
            server.steer(now)
            for name, value in server.environment.items():
                monkeypatch.setenv(name, value)
            choice = ("--profile", *profiles) if len(profiles) == 1 else ()
            rdnset("refresh", *choice)
            tomorrow = str(now.date() + pd.Timedelta(days=1))
            for profile in profiles:
                assert_readable(postgres, profile, tomorrow, count)
        rdnset("status", "--check")


def assert_readable(postgres, profile, day, count):
    folder, schema = Path("dest", profile), f"rdnset_{profile.replace('-', '_')}"
    target = f"{profile.replace('-', '_')}_price"
    inputs = f"SELECT count(load_forecast), count({target}_lag24) FROM %s WHERE delivery_date = '{day}'"
    assert duckdb.sql(inputs % f"'{folder}/daily/ex_ante_15min.parquet'").fetchall() == [(count, count)]
    assert postgres.psql(inputs % f"{schema}.ex_ante_15min").strip() == f"{count}|{count}"

    forecasts = f"SELECT forecast FROM %s WHERE delivery_date = '{day}' AND target = '{target}' ORDER BY timestamp"
    in_parquet = [value for (value,) in duckdb.sql(forecasts % f"'{folder}/forecasts/latest.parquet'").fetchall()]
    in_database = [float(value) for value in postgres.psql(forecasts % f"{schema}.latest_forecast").split()]
    header, *rows = openpyxl.load_workbook(folder / "forecasts" / "latest.xlsx").worksheets[0].values
    assert len(in_parquet) == count
    assert in_database == pytest.approx(in_parquet)
    assert [row[header.index("forecast")] for row in rows] == pytest.approx(in_parquet, abs=0.01)

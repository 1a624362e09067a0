from pathlib import Path

import pytest

from rdnset.publishing.destinations import shown
from support import rdnset


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("postgresql://ala:kot@db:5432/market?sslmode=require", "postgresql://db:5432/market"),
        ("postgresql://ala:k@o/t?x@db/market", "postgresql://db/market"),
        ("postgresql://db/market?user=ala&password=k@ot", "postgresql://db/market"),
        ("postgresql://ala:kot/market", "postgresql://ala"),
        ("postgresql://ala:kot;secret=x@db/market", "postgresql://ala"),
        ("postgresql://[::1]:5432/market", "postgresql://[::1]:5432/market"),
        ("host=db password='k ot' dbname=market", "host=db"),
        ("s3://key:k/ot@team/rdn/", "s3://team/rdn"),
        ("/srv/team@work/out/", "/srv/team@work/out"),
    ],
)
def test_a_destination_is_shown_without_its_password(given, expected):
    assert shown(given) == expected


@pytest.mark.parametrize(
    "given",
    [
        "postgresql:/ala:Tajne@127.0.0.1/db",
        "postgresql+psycopg://ala:Tajne@127.0.0.1/db",
        "host=127.0.0.1 password=Tajne",
        "postgresql://ala:Tajne%zz@127.0.0.1/db",
        "postgresql://ala:x@Tajne@127.0.0.1/db",
        "postgresql://127.0.0.1:Tajne/x@127.0.0.1/db",
        "postgresql://127.0.0.1/db?password=x&Tajne",
    ],
)
def test_a_mistyped_url_is_refused_without_its_password(releases, given, monkeypatch):
    monkeypatch.setattr("psycopg.connect", lambda **parameters: pytest.fail("It tried to connect."))
    run = rdnset("publish", given, "--release", releases.first.path, "--json", status=2)
    assert "Tajne" not in run.out + run.err
    assert "~/.pgpass" in run.err
    assert list(Path().iterdir()) == []

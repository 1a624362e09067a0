"""The folders of [inbox]."""

import shutil
from pathlib import Path

import pytest

from rdnset.archive import unpack
from rdnset.archive.store import Archive
from rdnset.basics.errors import UsageError
from rdnset.config.settings import load_settings
from rdnset.jobs.inbox import read_inboxes
from support import rdnset

SETTINGS = '[own.farm]\nunit = "MW"\nknown = "issued"\n[inbox.vendor]\nfolder = "in"\nissued-at = "issued"\n'


@pytest.fixture(autouse=True)
def inbox(_own_folder):
    Path("in").mkdir()
    Path("rdnset.toml").write_text(f'{SETTINGS}column = "x=farm"\n')
    Path("in/a.csv").write_text("t,issued,x\n2024-05-02T10:00Z,2024-05-01T06:00Z,12\n")


def read(deadline=None):
    settings = load_settings()
    return read_inboxes(settings, settings.inboxes, deadline)


def farm():
    versions = Archive(Path("rdnset-data")).history().versions.get(("farm", "own"))
    return versions.newest().value.tolist() if versions else []


def test_a_bad_file_stops_nothing_and_no_file_is_opened_twice(monkeypatch):
    Path("in/0.csv").write_text("nothing\n")
    Path("in/b.csv.part").write_text("t,iss")
    first = read()
    assert ([Path(name).name for name in first.imported], farm()) == (["a.csv"], [12])
    assert ["0.csv" in bad.message for bad in first.bad] == [True]
    monkeypatch.delattr(unpack, "walk")
    second = read()
    assert (second.imported, second.bad) == ([], first.bad)


def test_a_file_or_its_options_may_change():
    read()
    Path("in/a.csv").write_text("t,issued,x\n2024-05-02T10:00Z,2024-05-01T07:00Z,130\n")
    read()
    assert farm() == [130]
    Path("rdnset.toml").write_text(f'{SETTINGS}column = ["x=farm:kW"]\n')
    read()
    assert farm() == [0.13]


def test_a_withdrawn_file_does_not_come_back():
    read()
    rdnset("import", "--withdraw", "in/a.csv")
    shutil.rmtree("rdnset-data/cache")
    assert (read().imported, farm()) == ([], [])


def test_files_wait_once_the_deadline_has_passed():
    assert read(deadline=0).imported == []
    assert len(read().imported) == 1


@pytest.mark.parametrize(
    ("more", "words"), [('column = "x=frm"', "Did you mean farm"), ("own = true\n[inbox.gone]", "there is no folder")]
)
def test_a_wrong_folder_or_option_is_returned_as_data(more, words):
    Path("rdnset.toml").write_text(f"{SETTINGS}{more}\n")
    assert words in read().bad[-1].message


def test_a_mistyped_setting_is_named():
    Path("rdnset.toml").write_text(f'{SETTINGS}colum = "x=farm"\n')
    with pytest.raises(UsageError, match=r"\[inbox.vendor\]: there is no setting 'colum'"):
        read()

import os
import runpy
import shutil

import pytest
from hypothesis import settings

import make_sample
from postgres import postgres, postgres_server  # noqa: F401
from rdnset.catalog.own import declare
from support import DOWNLOADS, GUARD, SHARED, rdnset

pytest.register_assert_rewrite("browser")
runpy.run_path(str(GUARD / "sitecustomize.py"))
for name in [name for name in os.environ if name.startswith("RDNSET_") or name.lower().endswith("_proxy")]:
    del os.environ[name]
os.environ.pop("COLUMNS", None)  # pytest-xdist sets it, and tables would wrap to it
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(GUARD), os.environ.get("PYTHONPATH")]))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("shared") and not SHARED.is_dir():
            item.add_marker(pytest.mark.skip(reason="../shared, with the real files and the stand-in, is not here"))


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """Each test works in an empty folder, so the default ./rdnset-data is its own, and so are its series."""
    monkeypatch.chdir(tmp_path)
    declare(())


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The run of `rdnset demo`. Tests must not change its folder."""
    return rdnset("demo", "--data-dir", tmp_path_factory.mktemp("demo"), "--json")


@pytest.fixture
def demo_copy(demo, tmp_path):
    """The demo's data folder, as this test's own ./rdnset-data."""
    return shutil.copytree(demo.path.parent.parent, tmp_path / "rdnset-data", symlinks=True)


@pytest.fixture(scope="session")
def real_archive(tmp_path_factory):
    """A data folder with all the real files imported. Tests may build in it, but not import."""
    folder = tmp_path_factory.mktemp("real")
    rdnset("import", DOWNLOADS, "--data-dir", folder)
    return folder


@pytest.fixture(scope="session")
def real(real_archive):
    """The run that builds every table from the real files, 2016 to 2024."""
    return rdnset("build", "--reduced", "--ex-ante", "--end", "2024-12-31", "--data-dir", real_archive, "--json")


@pytest.fixture(scope="session")
def _market():
    return make_sample.market()


@pytest.fixture
def market(_market):
    """The values behind the sample, free to change: hourly by Warsaw time, and daily."""
    return _market[0].tz_convert("Europe/Warsaw").copy(), _market[1].copy()


@pytest.fixture
def clock(monkeypatch):
    return lambda moment: monkeypatch.setenv("RDNSET_NOW", moment)


@pytest.fixture(scope="module")
def browser():
    from browser import CHROMIUM, chromium

    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with chromium() as started:
        yield started

import sys
from datetime import date
from pathlib import Path

import pytest

from rdnset.publishing import places, publish
from rdnset.publishing.summary import changes_page
from rdnset.release.diff import Diff, Revision, TableDiff
from rdnset.release.reader import Release
from support import rdnset


def test_to_a_folder(demo, demo_copy):
    first = rdnset("publish", "out", "--json").json
    assert first["copied"][-3:] == [
        *(f"{demo.json['version']}{end}" for end in (".changes.md", ".changes/changes.json")),
        "latest.txt",
    ]
    assert rdnset("verify", "out", "--json").json["version"] == demo.json["version"]
    assert rdnset("publish", "out", "--json").json["copied"] == []


def test_the_pointer_stays_if_the_copy_breaks_off(demo, demo_copy, monkeypatch):
    rdnset("publish", "out")
    rdnset("build", "--end", "2024-07-01")
    write = places.write_whole
    monkeypatch.setattr(
        places, "write_whole", lambda path, content: write(path, content[:9] if "flags" in path.name else content)
    )
    assert "reads back differently" in rdnset("publish", "out", status=1).err
    assert Path("out/latest.txt").read_text().strip() == demo.json["version"]


def test_without_the_extra_it_says_how_to_install_it(demo_copy, monkeypatch):
    monkeypatch.setitem(sys.modules, "fsspec", None)
    assert '".[cloud]"' in rdnset("publish", "s3://bucket/rdn", status=1).err


@pytest.fixture
def s3(monkeypatch):
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    variables = {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    yield boto3.client("s3")
    server.stop()


def test_to_s3(demo, demo_copy, s3):
    s3.create_bucket(Bucket="team")
    rdnset("publish", "s3://team/rdn/")
    stored = {
        item["Key"]: s3.get_object(Bucket="team", Key=item["Key"])["Body"].read()
        for item in s3.list_objects_v2(Bucket="team")["Contents"]
    }
    expected = {f"rdn/{demo.json['version']}/{path.name}": path.read_bytes() for path in demo.path.iterdir()}
    assert b"No earlier release" in stored.pop(f"rdn/{demo.json['version']}.changes.md")
    assert stored == expected | {"rdn/latest.txt": f"{demo.json['version']}\n".encode()}
    assert "Publishing to s3://misspelt/rdn failed" in rdnset("publish", "s3://misspelt/rdn", status=1).err


@pytest.mark.parametrize(("option", "status"), [("--strict", 4), ("--no-mends", 0)])
def test_a_release_that_is_not_fit_is_not_sent(demo_copy, option, status):
    version = rdnset("build", option, "--json", status=status).json["version"]
    assert "not published" in rdnset("publish", "out", "--release", version, status=4).err
    assert not Path("out").exists()


@pytest.mark.parametrize("place", ["releases", "releases/latest"])
def test_not_into_the_data_folders_own_releases(demo_copy, place):
    rdnset("publish", demo_copy / place, status=2)


@pytest.mark.parametrize("pruned", [False, True])
def test_a_summary_of_changes_lies_beside_each_release_and_a_narrower_one_warns(demo, demo_copy, pruned):
    rdnset("publish", "out")
    narrow = rdnset("build", "--end", "2024-10-31", "--json").json["version"]
    if pruned:
        rdnset("prune", "--keep", "1")
    run = rdnset("publish", "out")
    assert "narrower release: it runs from 2024-05-20 to 2024-10-31, not from 2024-05-20 to 2024-11-09" in run.err
    summary = Path(f"out/{narrow}.changes.md").read_text("utf-8")
    assert f"compared with {demo.json['version']}" in summary
    assert "Removed 216 rows: 2024-11-01 to 2024-11-09" in summary
    assert "Removed tables: reduced, full_15min" in summary
    assert "narrower" not in rdnset("publish", "out").err
    assert Path(f"out/{narrow}.changes.md").read_text("utf-8") == summary


def test_the_first_daily_release_is_compared_with_the_latest_there(demo, demo_copy):
    rdnset("publish", "out")
    release = Release.open(rdnset("build", "--end", "2024-05-21", "--json").path)
    done = publish.publish(release, "out", pointers=("latest", "daily"))
    assert f"compared with {demo.json['version']}" in Path(done.changes).read_text("utf-8")


def test_a_change_of_flags_alone_is_named():
    flags = TableDiff([], [], [], [], {}, [Revision("load", date(2024, 7, 1), date(2024, 7, 1), 1, 0, 0, None)])
    assert "some flags have" in changes_page("b", Diff("a", "b", False, [], [], {"flags": flags}))

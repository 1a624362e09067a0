import gzip
import hashlib
import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import formats as f
from rdnset.basics import limits
from support import ROOT, in_a_process, rdnset

BRENT = "DATE,DCOILBRENTEU\n2021-02-15,{}\n"


def snapshot(folder="rdnset-data/archive"):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def statuses(run):
    return {Path(file["file"]).name: file["status"] for file in run.json["files"]}


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return out.getvalue()


def brent():
    return rdnset("explain", "brent_price", "2021-02-15T12:00", "--json").json["terms"][0]["value"]


@pytest.mark.parametrize("joined", [False, True])
def test_a_gzipped_file_is_archived_whole_and_can_be_read_again(joined):
    content = (BRENT.format(60) + "\n" * 500).encode()
    packed = gzip.compress(content[:10]) + gzip.compress(content[10:]) if joined else gzip.compress(content)
    Path("a.gz").write_bytes(packed)
    rdnset("import", "a.gz")
    (raw,) = Path("rdnset-data/archive/raw").rglob("*.gz")
    assert (raw.stem, gzip.decompress(raw.read_bytes())) == (hashlib.sha256(content).hexdigest(), content)
    assert (raw.read_bytes() == packed) == (not joined)
    shutil.rmtree("rdnset-data/cache")
    assert brent() == 60


def test_a_second_import_changes_nothing_under_any_name():
    Path("a.csv").write_text(BRENT.format(60))
    Path("b.txt.gz").write_bytes(gzip.compress(BRENT.format(60).encode()))
    rdnset("import", "a.csv")
    before = snapshot()
    assert statuses(rdnset("import", "a.csv", "b.txt.gz", "--json")) == {"a.csv": "unchanged", "b.txt.gz": "unchanged"}
    assert snapshot() == before
    assert [gzip.decompress(content) for path, content in before.items() if path.suffix == ".gz"] == [
        Path("a.csv").read_bytes()
    ]


def test_a_bad_file_is_named_and_the_others_are_kept():
    Path("in").mkdir()
    files = {
        "good.csv": BRENT.format(60),
        "bad.csv": BRENT.format("sixty"),
        "empty.csv": "",
        "bare.csv": "DATE,DCOILBRENTEU\n",
        ".DS_Store": "x",
    }
    for name, text in files.items():
        Path("in", name).write_text(text)
    Path("in/cut.gz").write_bytes(gzip.compress(b"x" * 1000)[:20])
    run = rdnset("import", "in", "absent.csv", "--json", status=3)
    failed = dict.fromkeys(["bad.csv", "empty.csv", "bare.csv", "cut.gz", "absent.csv"], "failed")
    assert statuses(run) == failed | {"good.csv": "imported", ".DS_Store": "skipped"}
    assert "bad.csv: row 2, column 'DCOILBRENTEU': 'sixty' is not a number" in run.err
    assert brent() == 60


def test_impossible_values_are_pointed_out_with_their_file():
    Path("a.csv").write_text(BRENT.format(6000))
    error = rdnset("import", "a.csv").err
    assert "a.csv: a build will set aside 1 value of brent_usd, such as 6000 at 2021-02-15" in error
    assert "outside the possible range of 5 to 400 USD/bbl" in error


def many_files():
    Path("in").mkdir()
    for day in range(1, 21):
        Path("in", f"{day:02}.csv").write_text(f"DATE,DCOILBRENTEU\n2021-02-{day:02},{'x' if day == 7 else 45 + day}\n")


@pytest.mark.slow
def test_many_files_are_read_side_by_side_but_kept_in_order():
    many_files()
    run = in_a_process("import", "in", "--json", env={"PYTHONPROFILEIMPORTTIME": "1"})
    has_two_cores = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1
    assert ("pandas.core" not in run.err) == has_two_cores
    assert list(statuses(run).items()) == [(f"{n:02}.csv", "failed" if n == 7 else "imported") for n in range(1, 21)]
    assert brent() == 60


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the workers are threads")
def test_the_workers_end_with_a_parent_that_is_killed():
    code = (
        "import os; from rdnset.intake.workers import start_workers; "
        "pool = start_workers(many_files=True); os.kill(os.getpid(), 9)"
    )
    # The workers share the parent's stdout, so reading it to its end waits for them too.
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=60).returncode == -9


def test_nested_packing():
    inner = zipped({"deep/b.gz": gzip.compress(BRENT.format(61).encode())})
    Path("all.zip").write_bytes(
        zipped({"inner.zip": inner, "__MACOSX/._x": "x", "../nbp.csv": (f.FIXTURES / "nbp-footer.csv").read_bytes()})
    )
    assert statuses(rdnset("import", "all.zip", "--json")) == {
        "b.gz": "imported",
        "._x": "skipped",
        "nbp.csv": "imported",
    }
    assert brent() == 61


def test_the_data_folder_is_not_imported_into_itself():
    Path("a.csv").write_text(BRENT.format(60))
    rdnset("import", ".")
    assert statuses(rdnset("import", ".", "--json")) == {"a.csv": "unchanged"}


def test_files_that_disagree_are_reported_and_one_can_be_withdrawn():
    for name, price in (("a.csv", 60), ("b.csv", 65)):
        Path(name).write_text(BRENT.format(price))
    run = rdnset("import", "a.csv", "b.csv")
    assert "b.csv and a.csv disagree about brent_usd at 1 time, first at 2021-02-15: 65 is used, not 60" in run.err
    assert brent() == 65
    Path("b.csv").unlink()
    rdnset("import", "--withdraw", "b.csv")
    assert brent() == 60
    rdnset("import", "--withdraw", "b.csv", status=3)


def test_the_better_provider_wins_whatever_the_order():
    Path("fred.csv").write_text(BRENT.format(60))
    Path("eia.csv").write_text("Date,Europe Brent Spot Price FOB (Dollars per Barrel)\n2021-02-15,70\n")
    assert "eia.csv and fred.csv disagree" in rdnset("import", "eia.csv", "fred.csv").err
    assert brent() == 70


def test_an_option_corrects_an_earlier_reading_of_the_same_file():
    Path("w.csv").write_text("time,temperature_2m (°C)\n2021-02-03T12:00,1.5\n", "utf-8")
    rdnset("import", "w.csv", "--city", "waw")
    rdnset("import", "w.csv", "--city", "KRK")
    shutil.rmtree("rdnset-data/cache")
    held = {series["name"] for series in rdnset("status", "--json").json["series"] if series["values"]}
    assert held == {"temp_krk"}


@pytest.mark.slow
def test_made_up_and_real_data_never_meet(demo_copy):
    Path("a.csv").write_text(BRENT.format(60))
    assert "made-up and real" in rdnset("import", "a.csv", status=3).err
    rdnset("import", "a.csv", "--data-dir", "real")
    assert "made-up and real" in rdnset("import", ROOT / "sample_data", "--data-dir", "real", status=3).err
    before = snapshot("real/archive")
    assert rdnset("demo", "--data-dir", "real", "--json").path.is_relative_to(Path("real/demo").absolute())
    assert snapshot("real/archive") == before


def too_large(name):
    if name == "plain":
        with Path("big").open("wb") as file:
            file.truncate(8 * limits.FILE_BYTES)
        return "holds over"
    if name == "gz":
        Path("big").write_bytes(gzip.compress(bytes(limits.MEGABYTE)) * 4096)
        return "holds over"
    if name == "members":
        Path("big").write_bytes(zipped({str(n): "" for n in range(limits.PACKED_FILES + 1)}))
        return "unpacks to over"
    if name == "cells":
        Path("big").write_bytes(b"DATE,DCOILBRENTEU\n" + b"\n" * limits.CELLS)
        return "cells"
    texts = {
        "row": BRENT.format("1" * 2 * limits.ROW_CHARACTERS),
        "values": "[" + "{}," * limits.JSON_VALUES + "{}]",
        "web page": "<b>" * limits.PAGE_BYTES,
    }
    if name in texts:
        Path("big").write_text(texts[name])
        return name
    content = BRENT.format(60).encode()
    for _ in range(limits.NESTING + 1):
        content = gzip.compress(content)
    Path("big").write_bytes(content)
    return "deep"


@pytest.mark.parametrize("name", ["plain", "gz", "members", "cells", "row", "values", "web page", "nesting"])
@pytest.mark.slow
def test_past_a_limit_comes_a_refusal_even_with_little_memory(name):
    resource, words = pytest.importorskip("resource"), too_large(name)
    run = in_a_process("import", "big", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (2 * 2**30,) * 2))
    assert (run.status, words in run.err, "Traceback" in run.err) == (3, True, False), run.err

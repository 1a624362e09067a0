"""A file that the user names for output must not take the place of anything that rdnset has stored."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from rdnset.basics.errors import UsageError

_LIKE = {"--html": "study.html", "--forecasts": "backtest.parquet", "--out": "hours.csv", "--write-rules": "rules.toml"}
_FILES_OF_A_RELEASE = ("datapackage.json", "full.parquet")
_STORED_FORECAST = re.compile(r"\d{8}T\d{6}Z-.+-[0-9a-f]{12}\.parquet")
_KEPT_IN_DATA_FOLDER = (
    "archive/format.json",
    "archive/index.sqlite",
    "archive/raw/receipts.txt",
    "archive/raw/*/*.gz",
    "builds/*.json",
    "builds/*.parquet",
    "releases/*.txt",
    "rdnset.toml",
    "refresh.log",
)


def refuse_inside_release(output: Path) -> None:
    if all((output.absolute().parent / name).exists() for name in _FILES_OF_A_RELEASE):
        raise UsageError(f"{output} lies inside a release, which is never changed. Write it elsewhere.")


def refuse_stored(output: Path) -> None:
    """It goes by the files around `output`, so it also guards a received release and another data folder."""
    refuse_inside_release(output)
    if output.exists() and _STORED_FORECAST.fullmatch(output.name):
        raise UsageError(f"{output} is a stored forecast, which is never changed. Name another file.")
    path = output.absolute().parent.resolve() / output.name
    for pattern in _KEPT_IN_DATA_FOLDER:
        if path.match(pattern) and _is_data_folder(path.parents[pattern.count("/")]):
            raise UsageError(f"{output} is one of a data folder's own files. Name another file.")


def _is_data_folder(folder: Path) -> bool:
    if folder.parent.name == "profiles":
        folder = folder.parent.parent
    return (folder / "archive" / "format.json").exists()


def _check_output(option: str, path: Path) -> None:
    nearest_parent = next(folder for folder in path.absolute().parents if folder.exists()) if path.name else path
    if path.is_dir() or not nearest_parent.is_dir():
        like = _LIKE[option]
        raise UsageError(f"{option}: {path} is a folder, or lies inside a file. Name a file, like {like}.")
    refuse_stored(path)


def check_outputs(outputs: Mapping[str, Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Before the work, which may take minutes, refuse a file that cannot be written or that would replace another.

    `outputs` has the files by their option, and `inputs` those that the call reads.
    """
    taken = [path.resolve() for path in inputs if path]
    for option, path in outputs.items():
        if path is None:
            continue
        _check_output(option, path)
        if path.resolve() in taken:
            raise UsageError(f"{option}: {path} is another file of this call, and would be lost. Name a new one.")
        taken.append(path.resolve())


def refuse_unused(reason: str, options: Mapping[str, object]) -> None:
    """`options` has the value of each option that would have no effect. One that was not given is None or empty."""
    if given := [option for option, value in options.items() if value not in (None, False, (), [])]:
        raise UsageError(f"{reason}, so {given[0]} does not go with it. Leave one out.")

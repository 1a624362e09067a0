"""A file that the user names for output must not take the place of anything that rdnset has stored."""

import re
from pathlib import Path

from rdnset.basics.errors import UsageError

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
    return (folder / "archive" / "format.json").exists()

"""`init`: a commented settings file, and the schedule that fits it."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rdnset.basics.errors import UsageError
from rdnset.basics.files import write_whole
from rdnset.catalog.schedules import FIRST_CUT_OFF, SECOND_CUT_OFF
from rdnset.catalog.series import TARGETS
from rdnset.config.options import DEADLINE_MINUTES
from rdnset.config.settings import FILE_NAME, SETTINGS_VERSION
from rdnset.publishing.destinations import is_folder, require_understood
from rdnset.unattended.schedule import Job, jobs_for

AUCTIONS = {"fixing-i": (TARGETS[0], FIRST_CUT_OFF), "fixing-ii": (TARGETS[1], SECOND_CUT_OFF)}
BOTH = "both"
_PASSWORD = re.compile(r"://[^/@]*:.*@|password=", re.IGNORECASE)

_TEMPLATE = """\
# The settings of this data folder. Options on the command line override them, and docs/unattended.md lists them all.
version = {version}

[build]
# The table of 27 regressors, and the tables of quarter-hours.
reduced = {reduced}
quarters = {quarters}
{auctions}
[refresh]
# Forecast tomorrow after each release, and publish that too.
forecast = {forecast}
# After so many minutes of fetching, a run releases what it has.
deadline = {deadline}
# Leave out PSE's old site, and all but the newest 30 days of ECMWF's forecasts and the neighbours' prices.
quick = false

# Each release that passes goes here: to folders, to s3://bucket/path, or to postgresql://host/database.
{publish}

# The first day to fetch.
# [fetch]
# start = 2024-06-14

# ENTSO-E is asked only if there is a token, here or in RDNSET_ENTSOE_TOKEN.
# [entsoe]
# token = "..."

# Values that a check withheld, but that you know to be true. docs/quality.md has the details.
# [[accept]]
# check = "frozen"
# column = "wind"
# start = 2025-03-01
# end = 2025-03-02
# reason = "PSE confirmed both days"

# A series of your own, such as a bought forecast. docs/ex-ante.md has the details.
# [own.farm_forecast]
# unit = "MW"
# known = "issued"
"""


@dataclass(frozen=True)
class Initialised:
    path: Path
    profiles: list[str]  # empty for one auction
    jobs: list[Job]
    warnings: list[str]


def init(
    folder: Path, auction: str, *, reduced: bool, quarters: bool, forecast: bool, destinations: Sequence[str]
) -> Initialised:
    path = folder / FILE_NAME
    auctions = list(AUCTIONS) if auction == BOTH else [auction]
    profiles = auctions if auction == BOTH else []
    _refuse_to_replace(path)
    text = _TEMPLATE.format(
        version=SETTINGS_VERSION,
        reduced=_toml(reduced),
        quarters=_toml(quarters),
        auctions=_profile_tables() if profiles else _auction_lines(auction),
        forecast=_toml(forecast),
        deadline=DEADLINE_MINUTES,
        publish=_publish_table([_lasting(destination) for destination in destinations]),
    )
    jobs = jobs_for(folder, {name: AUCTIONS[name][1] for name in auctions}, forecast=forecast)
    warnings = []
    if Path(FILE_NAME).exists():
        warnings.append(f"{Path(FILE_NAME).absolute()} is not read for {folder}, which now has settings of its own.")
    if profiles and (folder / "releases").exists():
        warnings.append(f"{folder / 'releases'} will not move any more. Point its readers to {folder / 'profiles'}.")
    write_whole(path, text.encode())
    return Initialised(path, profiles, jobs, warnings)


def _refuse_to_replace(path: Path) -> None:
    """The working folder's file counts too, once an archive has been filled under it."""
    in_use = [path, Path(FILE_NAME).absolute()] if (path.parent / "archive").exists() else [path]
    for existing in in_use:
        if existing.exists() or existing.is_symlink():
            raise UsageError(
                f"{existing} is there already, and was left as it is. Edit it, or give another --data-dir."
            )


def _lasting(destination: str) -> str:
    """The destination as it can stand in a file that others may read, and that cron reads from another folder."""
    require_understood(destination)
    if is_folder(destination):
        return str(Path(destination).expanduser().absolute())
    if _PASSWORD.search(destination):
        raise UsageError("--publish: leave the password out of the address. PostgreSQL takes it from ~/.pgpass.")
    return destination


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _auction_lines(auction: str) -> str:
    target, cut_off = AUCTIONS[auction]
    return (
        "# The price to forecast, and the time on the day before delivery by which an input must be known.\n"
        f'target = "{target}"\ncut_off = "{cut_off}"\n'
    )


def _profile_tables() -> str:
    note = (
        "\n# Each profile has its own releases in profiles/NAME/, and its own folder or schema where it is published."
    )
    return note + "".join(f"\n[profiles.{auction}]\n{_auction_lines(auction)}" for auction in AUCTIONS)


def _publish_table(destinations: list[str]) -> str:
    if not destinations:
        return '# [publish]\n# destination = ["outbox"]'
    return f"[publish]\ndestination = {_toml(destinations[0] if len(destinations) == 1 else destinations)}"

"""The command `init`."""

from typing import Annotated

import typer

from rdnset.cli.common import DataDir, Json, example, finish, one_of, say

app = typer.Typer()


@app.command(epilog=example("rdnset init --auction both --quarters --forecast --publish outbox"))
def init(
    auction: Annotated[str, typer.Option(metavar="NAME", help="fixing-i, fixing-ii or both.")] = "fixing-i",
    reduced: Annotated[bool, typer.Option("--reduced", help="Also write the table of 27 regressors.")] = False,
    quarters: Annotated[bool, typer.Option("--quarters", help="Also write tables of quarter-hours.")] = False,
    forecast: Annotated[bool, typer.Option("--forecast", help="Forecast tomorrow in each refresh.")] = False,
    publish: Annotated[
        list[str] | None, typer.Option(metavar="DEST", help="A folder or a URL to publish to. May be repeated.")
    ] = None,
    data_dir: DataDir = None,
    as_json: Json = False,
) -> None:
    """Write the settings for a bare `rdnset refresh`, and print its schedule."""
    from rdnset.config.settings import data_folder
    from rdnset.jobs import initialising
    from rdnset.unattended import schedule

    done = initialising.init(
        data_folder(data_dir),
        str(one_of(auction.replace("_", "-"), [*initialising.AUCTIONS, initialising.BOTH], "--auction")),
        reduced=reduced,
        quarters=quarters,
        forecast=forecast,
        destinations=publish or (),
    )
    for warning in done.warnings:
        say(f"warning: {warning}")
    crontab, units = schedule.crontab(done.jobs), dict(schedule.systemd_units(done.jobs))
    timers = " ".join(name for name in units if name.endswith(".timer"))
    paragraphs = [
        f"# Wrote {done.path}. Run `rdnset doctor` and `rdnset refresh --quick` now.",
        "# Then schedule the refresh in one of two ways.",
        "# With cron, add these lines by `crontab -e`. Debian's and Ubuntu's cron ignore CRON_TZ,\n"
        f"# so there the machine must keep Warsaw time.\n{crontab}",
        f"# With systemd, in any time zone, save these files and run\n# systemctl enable --now {timers}",
        *(f"# /etc/systemd/system/{name}\n{text}" for name, text in units.items()),
    ]
    result = {"path": done.path, "profiles": done.profiles, "crontab": crontab, "systemd": units}
    finish(as_json, result | {"warnings": done.warnings}, "\n\n".join(paragraphs))

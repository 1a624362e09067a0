"""What a figure was made from. It goes with every result, in every form."""

from dataclasses import dataclass, replace

from rdnset.forecast.panel import Panel
from rdnset.release.reader import Release

SYNTHETIC = "SYNTHETIC: this release is made up (synthetic), and says nothing about the market."


@dataclass(frozen=True)
class Origin:
    version: str
    table: str
    target: str
    unit: str
    hindsight: bool
    synthetic: bool
    cautions: tuple[str, ...]
    cut_off: str | None = None
    late_forecasts: bool = False
    extras: tuple[str, ...] = ()
    load_file: str | None = None


_NO_RELEASE = Origin(version="", table="", target="", unit="", hindsight=False, synthetic=False, cautions=())


def origin_of_release(release: Release) -> Origin:
    """For a result that rests on no one table."""
    synthetic = bool(release.facts["synthetic"])
    return Origin(
        version=release.version,
        table="",
        target=release.target,
        unit="",
        hindsight=False,
        synthetic=synthetic,
        cautions=(SYNTHETIC,) if synthetic else (),
    )


def with_cautions_of(origin: Origin, other: Origin) -> Origin:
    return replace(origin, cautions=tuple(dict.fromkeys((*origin.cautions, *other.cautions))))


def origin_of(release: Release | None, panel: Panel, *, hour_ahead: bool = False) -> Origin:
    """There is no release where a user's own load is all that was read."""
    of_release = origin_of_release(release) if release else _NO_RELEASE
    cautions = list(of_release.cautions)
    if release and not panel.table.startswith("ex_ante"):
        cautions.append(
            f"HINDSIGHT: {panel.table} holds values that nobody knows when bidding, so results on it use hindsight. "
            "Use --table ex_ante for what can be had in practice."
        )
    if hour_ahead:
        cautions.append(
            "HINDSIGHT: an hour-ahead forecast uses earlier hours of the same day, which nobody knows when bidding."
        )
    if panel.extras:
        cautions.append(
            f"HINDSIGHT: --extras adds {', '.join(panel.extras)} for the very hour that is forecast, "
            "whenever they were published."
        )
    if panel.late_forecasts:
        cautions.append(
            "LATE FORECASTS: with --late-forecasts, the test days use forecasts of wind and sun that were issued after "
            "the auctions, in place of those issued in time. The scores estimate what a bidder could have had."
        )
    return replace(
        of_release,
        table=panel.table if release else "",
        target=panel.target,
        unit=panel.unit,
        hindsight=bool(release and panel.hindsight) or hour_ahead,
        cautions=tuple(cautions),
        cut_off=panel.cut_off,
        late_forecasts=panel.late_forecasts,
        extras=panel.extras,
        load_file=panel.load_file.name if panel.load_file else None,
    )

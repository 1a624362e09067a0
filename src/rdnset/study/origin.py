"""What a figure was made from. It goes with every result, in every form."""

from dataclasses import dataclass

from rdnset.release.reader import Release
from rdnset.study.panel import Panel


@dataclass(frozen=True)
class Origin:
    version: str
    table: str
    target: str
    unit: str
    hindsight: bool
    synthetic: bool
    cautions: tuple[str, ...]


def origin_of(release: Release, panel: Panel, *, hour_ahead: bool = False) -> Origin:
    synthetic = bool(release.facts["synthetic"])
    cautions = (
        (synthetic, "SYNTHETIC: this release is made up (synthetic), and says nothing about the market."),
        (
            panel.hindsight,
            f"HINDSIGHT: {panel.table} holds values that nobody knows when bidding, so results on it use hindsight. "
            "Use --table ex_ante for what can be had in practice.",
        ),
        (
            hour_ahead,
            "HINDSIGHT: an hour-ahead forecast uses earlier hours of the same day, which nobody knows when bidding.",
        ),
    )
    return Origin(
        release.version,
        panel.table,
        panel.target,
        panel.unit,
        panel.hindsight or hour_ahead,
        synthetic,
        tuple(text for applies, text in cautions if applies),
    )

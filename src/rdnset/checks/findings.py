"""What a check reports, and whether it fails a release."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

from rdnset.basics import wording
from rdnset.basics.errors import UsageError
from rdnset.config.rules import Acceptance

ERRORS = ("range", "scale", "sign", "balance", "shift", "copy", "coverage", "stale", "quarters")
WARNINGS = ("hole", "frozen", "disagreement", "approximate", "set_aside", "file")


@dataclass(frozen=True)
class Finding:
    check: str
    column: str
    start: date
    end: date
    providers: tuple[str, ...]
    message: str
    advice: str = ""
    accepted: str = ""  # the reason given in rdnset.toml
    is_mild: bool = False  # a warning, although its check usually finds errors
    withheld: int = 0  # how many hours, or days of a daily series, were kept out of the tables

    @property
    def severity(self) -> str:
        return "error" if self.check in ERRORS and not self.is_mild else "warning"

    @property
    def period(self) -> str:
        return wording.period(self.start, self.end)

    def fails(self, strict: bool) -> bool:
        return not self.accepted and (strict or self.severity == "error")

    def to_json(self) -> dict[str, Any]:
        values = {key: value for key, value in asdict(self).items() if key != "is_mild"}
        values |= {"start": str(self.start), "end": str(self.end), "providers": list(self.providers)}
        return values | {"severity": self.severity}

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> "Finding":
        return cls(
            check=values["check"],
            column=values["column"],
            start=date.fromisoformat(values["start"]),
            end=date.fromisoformat(values["end"]),
            providers=tuple(values["providers"]),
            message=values["message"],
            advice=values["advice"],
            accepted=values["accepted"],
            is_mild=values["check"] in ERRORS and values["severity"] == "warning",
            withheld=values.get("withheld", 0),
        )


def check_acceptances(acceptances: Sequence[Acceptance]) -> None:
    for acceptance in acceptances:
        if acceptance.check not in ERRORS + WARNINGS:
            raise UsageError(
                f"rdnset.toml accepts {acceptance.check!r}, which is no check. Use: {', '.join(ERRORS + WARNINGS)}."
            )


def with_acceptances(findings: Iterable[Finding], acceptances: Sequence[Acceptance]) -> list[Finding]:
    """An acceptance covers a finding only if it covers its whole period, so one that grows is reported again."""
    check_acceptances(acceptances)

    def reason(finding: Finding) -> str:
        for acceptance in acceptances:
            is_about_it = acceptance.check == finding.check and acceptance.column in (finding.column, "*")
            if is_about_it and acceptance.start <= finding.start <= finding.end <= acceptance.end:
                return acceptance.reason
        return finding.accepted

    return [replace(finding, accepted=reason(finding)) for finding in findings]

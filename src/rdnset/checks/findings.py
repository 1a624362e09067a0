"""What a check reports, and whether it fails a release."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

from rdnset.basics import wording
from rdnset.basics.errors import UsageError
from rdnset.checks.registry import CHECKS, RETIRED
from rdnset.config.rules import Acceptance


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
    severity: str = ""  # error or warning; by default, what its check is registered with
    withheld: int = 0  # how many hours, or days of a daily series, were kept out of the tables

    def __post_init__(self) -> None:
        if self.check not in CHECKS and self.check not in RETIRED:
            raise ValueError(f"{self.check!r} is not registered in checks/registry.py")
        if not self.severity:
            object.__setattr__(self, "severity", "error" if CHECKS[self.check].effect == "fails" else "warning")

    @property
    def period(self) -> str:
        return wording.period(self.start, self.end)

    def fails(self, strict: bool) -> bool:
        return not self.accepted and (strict or self.severity == "error")

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"start": str(self.start), "end": str(self.end), "providers": list(self.providers)}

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
            severity=values["severity"],
            withheld=values.get("withheld", 0),
        )


def check_acceptances(acceptances: Sequence[Acceptance]) -> None:
    for acceptance in acceptances:
        if acceptance.check not in CHECKS and acceptance.check not in RETIRED:
            raise UsageError(f"rdnset.toml accepts {acceptance.check!r}, which is no check. Use: {', '.join(CHECKS)}.")


def with_acceptances(findings: Iterable[Finding], acceptances: Sequence[Acceptance]) -> list[Finding]:
    """An acceptance covers a finding only if it covers its whole period, so one that grows is reported again.

    Values that a check has withheld are released by the next build, and until then their finding stands.
    """
    check_acceptances(acceptances)

    def reason(finding: Finding) -> str:
        if finding.withheld and finding.check != "set_aside":
            return finding.accepted
        for acceptance in acceptances:
            is_about_it = acceptance.check == finding.check and acceptance.column in (finding.column, "*")
            if is_about_it and acceptance.start <= finding.start <= finding.end <= acceptance.end:
                return acceptance.reason
        return finding.accepted

    return [replace(finding, accepted=reason(finding)) for finding in findings]

"""The release's README: a data card for someone who has neither the archive nor rdnset."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from rdnset.basics.wording import counted, some
from rdnset.catalog.columns import Column
from rdnset.catalog.corrections import CORRECTIONS
from rdnset.catalog.providers import PROVIDERS
from rdnset.checks.findings import Finding
from rdnset.release.markdown import HINDSIGHT, PURPOSES, WITHHELD, as_text, dictionary, shares, table
from rdnset.release.snippets import loading
from rdnset.release.terms import restriction

_SYNTHETIC = "**SYNTHETIC.** Every value here was made up by a generator, and no provider named below supplied any."
_UNMENDED = "**NOT FOR USE.** It was built with `--no-mends`, so prices may stand in the wrong hour or day."


def data_card(package: dict[str, Any], columns: Mapping[str, Sequence[Column]]) -> str:
    facts = package["rdnset"]
    example = "ex_ante" if "ex_ante" in facts["rows"] else "full"
    coverage = [(row["group"], row["columns"], *shares(row)) for row in facts["coverage"]]
    findings = [Finding.from_json(finding) for finding in facts["findings"]]
    sections = [
        f"# rdnset {package['version']}",
        *([_SYNTHETIC] if facts["synthetic"] else []),
        *([] if facts["mended"] else [_UNMENDED]),
        f"Data for forecasting prices on Poland's day-ahead market. The target is `{facts['target']}`, in PLN/MWh.",
        _tables(facts),
        HINDSIGHT,
        _tomorrow(facts),
        _restricted(package),
        "## Loading",
        loading(example, date.fromisoformat(facts["ranges"][example][1])),
        *_point_in_time(facts),
        "## Withheld values",
        *_withheld([finding for finding in findings if finding.withheld]),
        "## Credits and terms",
        "The data were processed: put on one clock, converted, mended and filled. The terms are a summary.",
        _credits(package),
        "## Coverage",
        table(("Group", "Columns", "Published", "Filled", "Missing"), coverage),
        "## Dictionary",
        dictionary(columns, "###"),
        "## Other findings of the checks",
        _findings([finding for finding in findings if not finding.withheld]),
        "## Mends",
        "Some providers' data have known defects. Each is mended only where it is found.",
        _corrections(facts["mends"]),
        "## Seams",
        table(("From", "What changes"), facts["seams"].items()) if facts["seams"] else "None in this range.",
    ]
    return "\n\n".join(sections) + "\n"


def _tables(facts: dict[str, Any]) -> str:
    rows = [
        (f"`{name}.parquet`", purpose, " to ".join(facts["ranges"][name]), f"{facts['rows'][name]:,}")
        for name, purpose in PURPOSES.items()
        if name in facts["rows"]
    ]
    return table(("File", "What it is for", "Delivery days", "Rows"), rows)


def _tomorrow(facts: dict[str, Any]) -> str:
    if "ex_ante" not in facts:
        return "**This release is not ready to forecast tomorrow:** it has no `ex_ante`. Ask for a release with one."
    next_day = facts["ex_ante"]["next_day"]
    if next_day is None:
        return f"**No day is left to forecast:** the prices of the last day, {facts['ex_ante']['end']}, are known."
    if next_day["missing"]:
        missing = some([f"`{name}`" for name in next_day["missing"]], 8)
        return f"**The day to forecast, {next_day['day']}, is not ready:** there are nulls in {missing}."
    filled = some([f"`{name}`" for name in next_day["filled"]], 8)
    remark = f" Gaps are filled in {filled}." if filled else ""
    return f"**The day to forecast, {next_day['day']}, is ready:** its rows are the last of `ex_ante`.{remark}"


def _point_in_time(facts: dict[str, Any]) -> list[str]:
    if "ex_ante" not in facts:
        return []
    since, whole = facts["ex_ante"]["point_in_time_from"], facts["ex_ante"]["days_wholly_point_in_time"]
    revised = "the newest version of each value, which may be a revision, or a reissue of the load forecast"
    if since:
        versions = (
            f"From delivery day {since}, it holds the version of a value that was fetched before the cut-off, wherever "
            f"the archive has one. It has one of every input on {counted(whole, 'day')}. Elsewhere it holds {revised}."
        )
    else:
        versions = f"None of its values was fetched before its cut-off, so it holds {revised}."
    return [
        "## What was known in time",
        f"A row of `ex_ante` holds only what was public at the cut-off, {facts['ex_ante']['cut_off']} Warsaw time on "
        f"the day before delivery. {versions} PSE overwrites its forecasts of wind, sun, outages and surplus, so those "
        "are null wherever no version is proven to be from before the cut-off.",
    ]


def _restricted(package: dict[str, Any]) -> str:
    fields = [field for resource in package["resources"] for field in resource["schema"]["fields"]]
    names = ", ".join(dict.fromkeys(f"`{field['name']}`" for field in fields if field.get("restricted")))
    return f"**{restriction(package['rdnset'])}** `rdnset export --open-only` leaves these columns out: {names}."


def _credits(package: dict[str, Any]) -> str:
    rows = []
    for source in package["sources"]:
        days = dict.fromkeys([source["retrieved_first"], source["retrieved_last"]])
        rows.append((source["title"], source["credit"], source["licence"], " to ".join(days)))
    return table(("Provider", "Credit", "Terms", "Retrieved"), rows)


def _reason(finding: Finding) -> str:
    """It may quote a file's name, or the user's note."""
    return as_text(f"{finding.message}: {finding.accepted}" if finding.accepted else finding.message)


def _withheld(findings: list[Finding]) -> list[str]:
    newest_first = sorted(findings, key=lambda finding: finding.end, reverse=True)
    rows = [(f"`{f.column}`", f.period, ", ".join(f.providers), f.withheld, f.check, _reason(f)) for f in newest_first]
    header = ("Column", "Period", "Provider", "Values", "Check", "Reason")
    return [WITHHELD, table(header, rows)] if rows else ["None."]


def _findings(findings: list[Finding]) -> str:
    rows = [(f.severity, f.check, f"`{f.column}`", f.period, ", ".join(f.providers), _reason(f)) for f in findings]
    return table(("Severity", "Check", "Column", "Period", "Provider", "Finding"), rows) if rows else "None."


def _corrections(hours_moved: dict[str, int]) -> str:
    rows = []
    for correction in CORRECTIONS:
        providers = ", ".join(PROVIDERS[name].title for name in correction.providers)
        rows.append((providers, correction.period, correction.defect, correction.remedy, hours_moved[correction.name]))
    return table(("Provider", "As labelled", "Defect", "Mend", "Hours of the target moved"), rows)

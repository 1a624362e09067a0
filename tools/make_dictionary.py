"""Write docs/dictionary.md from the catalogue.

python tools/make_dictionary.py
"""

from pathlib import Path

from rdnset.catalog.columns import TABLES
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.series import SERIES, TARGETS
from rdnset.release.markdown import dictionary, table

PAGE = Path(__file__).resolve().parent.parent / "docs" / "dictionary.md"


def render() -> str:
    series = [
        (f"`{s.name}`", s.unit, f"{s.valid[0]:g} to {s.valid[1]:g}", s.source, ", ".join(s.providers))
        for s in SERIES.values()
    ]
    sections = [
        "# Data dictionary",
        "Made from the catalogue by `python tools/make_dictionary.py`. With `--target fixing_ii_price`, the target, "
        "its lags and its means follow that price in name and value.",
        dictionary(TABLES, TARGETS[0], "##"),
        "## Series",
        "What the providers publish, and the columns are made from. Source is the word that `fetch` takes.",
        table(("Series", "Unit", "Possible range", "Source", "Providers, best first"), series),
        "## Providers",
        "The terms are a summary, partly second-hand. Read the provider's own before you pass data on.",
        table(
            ("Name", "Credit", "Terms"),
            [(f"[`{name}`]({p.url})", p.credit, p.licence) for name, p in PROVIDERS.items() if p.url],
        ),
    ]
    return "\n\n".join(sections) + "\n"


if __name__ == "__main__":
    PAGE.write_bytes(render().encode())

"""Write docs/dictionary.md from the catalogue.

python tools/make_dictionary.py
"""

from pathlib import Path

from rdnset.catalog.columns import TABLES, columns_of
from rdnset.catalog.providers import PROVIDERS
from rdnset.catalog.schedules import CUT_OFFS
from rdnset.catalog.series import SEAMS, SERIES, TARGETS
from rdnset.release.markdown import HINDSIGHT, dictionary, table

PAGE = Path(__file__).resolve().parent.parent / "docs" / "dictionary.md"
DEPARTURES = (
    "`full` has the variables of [the study](glossary.md), with these differences. Instrat's prices are mended, since "
    "each one before May 2020 otherwise sits an hour early. Every hour has a row, since dropped rows bend lags; "
    "`--drop-incomplete` leaves out those with a null. Net import is positive into Poland, where the study states the "
    "opposite sign, though its means match ours. Filled cells are flagged, and the target is never filled. Over 2016 "
    "to 2024 the mean price is 343.93 PLN/MWh here and 344.10 there, and the minimum, median and maximum are equal."
)


def render() -> str:
    series = [
        (f"`{s.name}`", s.unit, f"{s.valid[0]:g} to {s.valid[1]:g}", s.source, ", ".join(s.providers))
        for s in SERIES.values()
    ]
    at_first, at_second = (columns_of("ex_ante", TARGETS[1], cut_off) for cut_off in CUT_OFFS)
    same_day = [column for column in at_second if column not in at_first]
    sections = [
        "# Data dictionary",
        "Made from the catalogue by `python tools/make_dictionary.py`. With `--target fixing_ii_price`, the target, "
        "its lags and its means follow that price in name and value. The columns of `price_sk` and `price_lt` are "
        "there only once those series are switched on or imported. [Your own series](ex-ante.md) come last in `extras` "
        "and `ex_ante`, and `rdnset columns` lists them.",
        HINDSIGHT,
        dictionary({name: columns_of(name) for name in TABLES}, "##"),
        "## The second cut-off",
        "With `--target fixing_ii_price --cut-off 11:30`, `ex_ante` also has these columns.",
        table(("Column", "Unit", "Meaning"), [(f"`{c.name}`", c.unit, c.meaning) for c in same_day]),
        "## Series",
        "What the providers publish, and the columns are made from. Source is the word that `fetch` takes.",
        table(("Series", "Unit", "Possible range", "Source", "Providers, best first"), series),
        "## Seams",
        "On these days a provider changed its method, so values before and after may differ in kind.",
        table(("Day", "Change"), [(str(day), text) for day, text in SEAMS.items()]),
        "## Departures from the study",
        DEPARTURES,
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

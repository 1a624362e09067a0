"""--columns and --without: which of a table's columns the models may read."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from fnmatch import fnmatchcase

from rdnset.basics.errors import UsageError
from rdnset.catalog.series import CITIES
from rdnset.forecast.panel import Panel

_AVERAGE = "avg_"


def with_averages(panel: Panel, words: Sequence[str]) -> Panel:
    """The panel with the means of the cities' weather that `words` name, as avg_temp or avg_* do."""
    patterns = [word for word in words if word.startswith(_AVERAGE)]
    if not patterns:
        return panel
    inputs, groups, roles = panel.inputs.copy(), dict(panel.groups), dict(panel.roles)
    first_city = f"_{next(iter(CITIES))}"
    for name in panel.inputs.columns:
        cities = [name.replace(first_city, f"_{city}") for city in CITIES]
        average = _AVERAGE + name.replace(first_city, "")
        is_wanted = any(fnmatchcase(average, pattern) for pattern in patterns)
        if is_wanted and first_city in name and set(cities) <= set(inputs):
            inputs[average] = inputs[cities].mean(axis="columns", skipna=False)
            groups[average], roles[average] = panel.groups[name], panel.role(name)
    return replace(panel, inputs=inputs, groups=groups, roles=roles)


def _groups(panel: Panel) -> dict[str, str]:
    """Each input's group, as it is typed."""
    return {name: panel.groups[name].replace(" ", "_") for name in panel.inputs.columns}


def _named(panel: Panel, word: str) -> set[str]:
    """A word is a column's name, a pattern with *, or else a group of the dictionary."""
    groups = _groups(panel)
    by_name = {name for name in groups if fnmatchcase(name.lower(), word)}
    return by_name or {name for name, group in groups.items() if group == word.replace(" ", "_")}


def check_words(panels: Sequence[Panel], words: Sequence[str], option: str) -> None:
    """When two tables are compared, a word needs to name a column of only one of them."""
    for word in words:
        if any(_named(panel, word) for panel in panels):
            continue
        names = [name for panel in panels for name in panel.inputs.columns]
        groups = sorted({group for panel in panels for group in _groups(panel).values()})
        close = get_close_matches(word, names)
        guess = f" Did you mean {' or '.join(close)}?" if close else ""
        raise UsageError(
            f"{option}: {word!r} is no input of {' or '.join(panel.table for panel in panels)}.{guess} Give names "
            f"from `rdnset columns`, patterns like 'temp_*', or some of the groups {', '.join(groups)}."
        )


def chosen_inputs(panel: Panel, columns: Sequence[str], without: Sequence[str]) -> list[str]:
    """With no `columns`, all inputs are there to leave out."""
    wanted = {name for word in columns or ["*"] for name in _named(panel, word)}
    unwanted = {name for word in without for name in _named(panel, word)}
    return [name for name in panel.inputs.columns if name in wanted - unwanted]

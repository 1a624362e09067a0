"""[inbox] of rdnset.toml: folders whose new files `refresh` imports first, each with its options."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rdnset.basics.errors import UsageError
from rdnset.config.validation import TEXT_OR_LIST, Kind, check_table

_REPEATABLE = ("column", "accept")
_KINDS: dict[str, Kind] = {
    "folder": str,
    **dict.fromkeys(("own", "prefer", "in_time", "splice", "ignore_offsets"), bool),
    **dict.fromkeys(_REPEATABLE, TEXT_OR_LIST),
    **dict.fromkeys(("time", "labels", "timezone", "value_column", "issued_at", "events", "event_id"), str),
    **dict.fromkeys(("date_order", "decimal", "city", "area", "instrat_labels"), str),
    "shift_days": int,
}


@dataclass(frozen=True)
class Inbox:
    name: str
    folder: Path
    options: Mapping[str, Any]  # those of `import`, with _ for -


def read_inboxes(values: Mapping[str, Any], path: Path) -> tuple[Inbox, ...]:
    """A folder is relative to the settings file at `path`. Without `folder`, it is the section's name."""
    inboxes = []
    for name, section in values.items():
        if not isinstance(section, dict):
            raise UsageError(f'{path}, [inbox]: give each folder a section, like [inbox.vendor] with folder = "in".')
        place, options = f"{path}, [inbox.{name}]", {key.replace("-", "_"): value for key, value in section.items()}
        check_table(options, _KINDS, place)
        for key in options.keys() & _REPEATABLE:
            options[key] = [options[key]] if isinstance(options[key], str) else options[key]
            if not all(isinstance(item, str) for item in options[key]):
                raise UsageError(f"{place}: each item of {key} must be text in quotes. See docs/importing.md.")
        inboxes.append(Inbox(name, path.parent / Path(options.pop("folder", name)).expanduser(), options))
    return tuple(inboxes)

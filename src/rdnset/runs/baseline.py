"""The flags of the last good release with the same options, kept to notice coverage that is lost."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from rdnset.archive.history import History
from rdnset.basics.files import write_whole
from rdnset.checks import coverage
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding
from rdnset.config.options import BuildOptions
from rdnset.release import parquet
from rdnset.sources import PARSER_VERSION

_OF_NO_EFFECT_ON_FLAGS = ("quarters", "cut_off")


class Baseline:
    """It lies in the log of builds, out of the reach of `prune`."""

    def __init__(self, folder: Path, options: BuildOptions) -> None:
        given = {
            name: value for name, value in options.to_json().items() if value and name not in _OF_NO_EFFECT_ON_FLAGS
        }
        key = hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:16]
        self.path = folder / f"flags-{key}-parser-{PARSER_VERSION}.parquet"
        self._of_other_parsers = [path for path in folder.glob(f"flags-{key}*.parquet") if path != self.path]

    def lost_coverage(self, data: CheckInput, history: History, warnings: list[str]) -> list[Finding]:
        """A new parser may rightly drop a value that the old one misplaced, so after an upgrade a loss only warns."""
        path = next((path for path in (self.path, *self._of_other_parsers) if path.exists()), None)
        if path is None:
            return []
        try:
            flags = parquet.read(path)
            columns = {name: parquet.flags_of(flags, name) for name in flags.column_names if name in data.columns}
            version = flags.schema.metadata[b"rdnset.version"].decode()
            findings = list(coverage.lost(data, parquet.hours_of(flags), columns, version, history))
        except (OSError, pa.ArrowException, LookupError, ValueError, TypeError):
            warnings.append(f"Coverage was not compared with the last release, since {path} is damaged.")
            return []
        if path == self.path:
            return findings
        advice = "This version of rdnset reads some files differently. `rdnset diff previous latest` shows the cells."
        return [replace(finding, is_mild=True, advice=advice) for finding in findings]

    def update(self, release: Path) -> None:
        write_whole(self.path, (release / "flags.parquet").read_bytes())
        for path in self._of_other_parsers:
            path.unlink(missing_ok=True)

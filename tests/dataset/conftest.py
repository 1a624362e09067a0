from pathlib import Path

import pytest


@pytest.fixture
def _flat_values_pass():
    """For tests that tell versions apart by giving each one value throughout, which the checks would withhold."""
    blocks = (f'[[accept]]\ncheck = "{check}"\ncolumn = "*"\nreason = "made up"\n' for check in ("frozen", "copy"))
    Path("rdnset.toml").write_text("\n".join(blocks))

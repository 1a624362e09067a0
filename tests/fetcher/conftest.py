import pytest
import respx

from fetch_support import MIRROR
from rdnset.checks import verdicts


@pytest.fixture
def web(monkeypatch, clock):
    """`web(host, handler)` plays one host. A host that is not played fails the test.

    The hosts give the same values day after day, so the checks that would withhold those are switched off.
    """
    monkeypatch.setattr(verdicts, "CHECKS", {})
    monkeypatch.setenv("RDNSET_MIRROR", MIRROR)
    monkeypatch.setenv("RDNSET_PACE", "0")
    clock("2025-06-10T11:00+02:00")
    with respx.mock(assert_all_called=False) as router:
        yield lambda host, handler: router.get(url__startswith=f"{MIRROR}/{host}").mock(side_effect=handler)

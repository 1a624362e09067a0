import pytest

from rdnset.forecast.models import boosting


@pytest.fixture(autouse=True)
def _fewer_trees(request, monkeypatch):
    """Only the scores on the real files need all of them."""
    if not request.node.get_closest_marker("shared"):
        monkeypatch.setattr(boosting, "_ROUNDS", 60)

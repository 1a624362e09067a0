import numpy as np
import pytest

from rdnset.forecast.models.task import Options, Task
from rdnset.forecast.models.weights import trained
from study_support import day, market


def weights_for(last, cache, signature="net"):
    """The weights record the last day that they were trained on."""
    panel = market(last="2021-08-31")
    task = Task(panel, panel.grid.day <= day(last), panel.grid.day == day(last) + 1, Options(), cache)
    weights, note = trained(task, signature, lambda: {"last": np.array(last)})
    return str(weights["last"]), note


@pytest.mark.parametrize(
    ("last", "signature", "reused"),
    [
        ("2021-04-01", "net", True),
        ("2021-05-01", "net", True),
        ("2021-05-02", "net", False),
        ("2021-03-31", "net", False),  # those weights have seen the day to forecast
        ("2021-04-01", "wider net", False),
    ],
)
def test_weights_are_reused_for_thirty_days_and_never_backwards(tmp_path, last, signature, reused):
    weights_for("2021-04-01", tmp_path)
    found, note = weights_for(last, tmp_path, signature)
    assert (found, note is not None) == ("2021-04-01" if reused else last, reused)


def test_damaged_weights_are_trained_again_and_old_ones_removed(tmp_path):
    weights_for("2021-04-01", tmp_path)
    (file,) = tmp_path.rglob("*.npz")
    file.write_bytes(file.read_bytes()[:40])
    assert weights_for("2021-04-02", tmp_path) == ("2021-04-02", None)
    weights_for("2021-08-15", tmp_path)
    assert [path.name for path in tmp_path.rglob("*.npz")] == ["2021-08-15.npz"]

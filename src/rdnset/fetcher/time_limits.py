"""When a fetch must stop before it has asked for everything."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

_PATIENCE_SECONDS = 60
_GATHERING_SECONDS = 2
_HISTORY_SECONDS = 240  # so that a run at 09:30 has its table long before the cut-off


@dataclass(frozen=True)
class TimeLimits:
    """Moments are those of `time.monotonic`."""

    deadline: float = math.inf
    holds_up_a_release: bool = False
    is_lock_wanted: Callable[[], bool] = lambda: False
    began: float = field(default_factory=time.monotonic)

    @property
    def patience(self) -> float:
        """After so many seconds without an answer from a server, those who stand in for it wait no longer."""
        return min(_PATIENCE_SECONDS, (self.deadline - self.began) / 4)

    @property
    def gathering(self) -> float:
        """For so many seconds, a fallback whose turn has come waits for other hosts' replies."""
        return min(_GATHERING_SECONDS, self.patience / 4)

    @property
    def history_until(self) -> float:
        """History may hold a release up until then. It gets half the time at most, since the build needs some too."""
        if not self.holds_up_a_release:
            return math.inf
        return self.began + min(_HISTORY_SECONDS, (self.deadline - self.began) / 2)

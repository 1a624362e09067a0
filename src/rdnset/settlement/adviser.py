"""The fuzzy adviser, which rates the risk of correcting an hour from 0 to 1. rules.py reads its settings."""

from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats

SETS = ("negative_big", "negative_small", "zero", "positive_small", "positive_big")
RISKS = ("very low", "low", "border", "high", "very high")
DEFUZZIFIERS = ("height", "centroid", "first-of-maxima", "middle-of-maxima", "last-of-maxima")
_RISK_PEAKS = (0, 0.25, 0.5, 0.75, 1)
_RISK_AXIS = np.linspace(0, 1, 1001)


def memberships(values: Floats, peaks: tuple[float, ...]) -> Floats:
    """Sets × values. The sets are triangles that sum to 1, and the outer two stay at 1 beyond their peaks."""
    return np.stack([np.interp(values, peaks, only_this_peak) for only_this_peak in np.eye(len(peaks))])


@dataclass(frozen=True)
class Adviser:
    """Input A is the last hour's forecast error. Input B is yesterday's load less this hour's forecast."""

    a_peaks: tuple[float, ...]
    b_peaks: tuple[float, ...]
    rules: tuple[tuple[str, ...], ...]  # the risk for each set of A, and within it for each set of B
    defuzzifier: str
    highest_risk: float  # an hour is corrected at this risk or less

    def _strengths(self, a: Floats, b: Floats) -> Floats:
        """Risk labels × values. A rule is as strong as its weaker condition, and a label as its strongest rule."""
        strengths = np.zeros((len(RISKS), len(a)))
        in_b_sets = memberships(b, self.b_peaks)
        for in_a, row in zip(memberships(a, self.a_peaks), self.rules, strict=True):
            for in_b, label in zip(in_b_sets, row, strict=True):
                place = RISKS.index(label)
                strengths[place] = np.maximum(strengths[place], np.minimum(in_a, in_b))
        return strengths

    def _defuzzified(self, strengths: Floats) -> float:
        if self.defuzzifier == "height":
            return float(np.average(_RISK_PEAKS, weights=strengths))
        clipped = np.minimum(memberships(_RISK_AXIS, _RISK_PEAKS), strengths[:, None])
        outline = clipped.max(axis=0)
        if self.defuzzifier == "centroid":
            return float(np.trapezoid(outline * _RISK_AXIS) / np.trapezoid(outline))
        maxima = _RISK_AXIS[np.isclose(outline, outline.max())]
        first, last = float(maxima[0]), float(maxima[-1])
        return {"first-of-maxima": first, "middle-of-maxima": (first + last) / 2, "last-of-maxima": last}[
            self.defuzzifier
        ]

    def risk(self, a: Floats, b: Floats) -> Floats:
        """Both inputs are in per cent. The risk is NaN where one of them is not known."""
        is_known = np.isfinite(a) & np.isfinite(b)
        risk = np.full(len(a), np.nan)
        risk[is_known] = [self._defuzzified(each) for each in self._strengths(a[is_known], b[is_known]).T]
        return risk.round(9)  # so that a risk of exactly 0.5 is not pushed over the limit by the arithmetic

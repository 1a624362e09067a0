"""Marks: the bits that a parser can set on a value, and that travel with it. They are stored in caches only."""

import numpy as np

MARKS_DTYPE = np.uint32

CORRECTED = (1 << 16) - 1  # any of the bits of catalog/corrections.py
POSITIVE_EXPORT = 1 << 16  # an export had the sign of an import

"""Marks: the bits that a parser can set on a value, and that travel with it. They are stored in caches only."""

import numpy as np

MARKS_DTYPE = np.uint32

CORRECTED = (1 << 16) - 1  # any of the bits of catalog/corrections.py
POSITIVE_EXPORT = 1 << 16  # an export had the sign of an import
RESTRICTED = 1 << 17  # the reply's licence bars passing the value on
IN_TIME = 1 << 18  # proven to be the version from before the first cut-off, 10:00 on the day before delivery
BY_SECOND_CUT_OFF = 1 << 19  # the same for the second cut-off, 11:30; IN_TIME implies it

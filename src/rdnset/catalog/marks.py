"""Marks: the bits that a parser can set on a value, and that travel with it. They are stored in caches only."""

import numpy as np

MARKS_DTYPE = np.uint32

CORRECTED = (1 << 10) - 1  # any of the bits of catalog/corrections.py
AHEAD = 1 << 10  # measured weather that was archived before its hour had ended, and so is a forecast
SPLICED = 1 << 11  # the user asked for it to fill PSE's plan
POSITIVE_EXPORT = 1 << 16  # an export had the sign of an import
RESTRICTED = 1 << 17  # the reply's licence bars passing the value on
IN_TIME = 1 << 18  # proven to be the version from before the first cut-off, 10:00 on the day before delivery
BY_SECOND_CUT_OFF = 1 << 19  # the same for the second cut-off, 11:30; IN_TIME implies it
CLAMPED = 1 << 20  # it lay a hair beyond a physical bound, and was moved onto it
CONVERTED = 1 << 21  # from euros
ACCEPTED = 1 << 30  # the user vouched for it on import, so no check withholds it

# Why a value is set aside, that is, kept in the archive but out of every table.
OUT_OF_RANGE = 1 << 22
ZERO_DAY = 1 << 23
NO_TRADE = 1 << 24
BY_USER = 1 << 25
NO_OUTPUT = 1 << 26
FUTURE = 1 << 28
DOUBTED_FILE = 1 << 29
WITHHELD = 1 << 15  # by a check, which gives its own reason
SET_ASIDE_REASONS = {
    BY_USER: "set aside in rdnset.toml",
    FUTURE: "dated later than it could be known",
    ZERO_DAY: "a placeholder in a day of zero prices",
    NO_OUTPUT: "a placeholder in a day without any output",
    NO_TRADE: "no trade, since price and volume are both zero",
    OUT_OF_RANGE: "outside the possible range",
    DOUBTED_FILE: "from a file that is in doubt",
    WITHHELD: "doubted by a check",
}
SET_ASIDE = sum(SET_ASIDE_REASONS)

# Beside DOUBTED_FILE, one of these may say what is in doubt.
DOUBTED_CLOCK = 1 << 12
DOUBTED_NUMBERS = 1 << 13
DOUBTED_UNIT = 1 << 14
FILE_DOUBTS = {
    DOUBTED_CLOCK: "its times may not be what they say",
    DOUBTED_NUMBERS: "its numbers may be cut or made up",
    DOUBTED_UNIT: "its values may be in another unit",
}


def why_set_aside(marks: int) -> str:
    return next(reason for mark, reason in SET_ASIDE_REASONS.items() if marks & mark)

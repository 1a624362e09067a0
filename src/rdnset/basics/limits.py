"""Sizes past which input is refused at once. Each lies well above real use; docs/importing.md lists them."""

from datetime import date

MEGABYTE = 2**20

FILE_BYTES = 128 * MEGABYTE  # the largest real file has 4 MB
UNPACKED_BYTES = 1024 * MEGABYTE  # all that one .zip holds
PACKED_FILES = 10_000
NESTING = 3
CELLS = 20_000_000
COLUMNS = 1_000
TABLES = 500  # in one sheet
ROW_CHARACTERS = 100_000
JSON_VALUES = 5_000_000  # a page of PSE's API has half a million
PAGE_BYTES = 8 * MEGABYTE  # of HTML

REPLY_BYTES = 128 * MEGABYTE  # all pages together; a month of PSE's losses has 15 MB
PAGES = 200

FIRST_DAY = date(2005, 1, 1)
FIRST_SETTLED_DAY = date(2000, 1, 1)  # `settle` needs no archive, and goes further back
LAST_DAY = date(2059, 12, 31)
RANGE_YEARS = 30

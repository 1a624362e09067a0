"""Which days a release covers."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from rdnset.archive.history import History
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.catalog.series import FIRST_DAY, LEAD_IN_FROM, PSE_SEAM, SERIES, TARGETS
from rdnset.checks.coverage import way_to_fill
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY, Grid
from rdnset.clock.timetypes import DayNumber
from rdnset.config.options import BuildOptions
from rdnset.dataset.merge import extent

_LONGEST_LAG_DAYS = 7


@dataclass(frozen=True)
class ReleaseRange:
    days: Grid
    ex_ante_last: DayNumber | None  # that table may run past the others
    newest_auction: DayNumber  # the last nearby day that should have a price
    quarters_from: DayNumber | None


def choose_range(history: History, options: BuildOptions, as_of: datetime | None) -> ReleaseRange:
    first_price, last_price = _days_with_a_price(history, options, as_of)
    start = options.start or first_price
    end = ex_ante_end = options.end or last_price
    today = timegrid.local_date(as_of or timegrid.now())
    if options.ex_ante and not options.end:
        # Once no price lag reaches tomorrow, rows up to it would be empty, and would change the version every day.
        lags_reach_tomorrow = (today + DAY - last_price).days <= _LONGEST_LAG_DAYS
        ex_ante_end = max(last_price, today + DAY) if lags_reach_tomorrow else last_price + DAY
        end = max(end, min(start, ex_ante_end))
    if start > end:
        raise UsageError(
            f"{options.target} runs from {first_price} to {last_price}, so no day lies in the range. "
            "Check --start and --end."
        )
    timegrid.check_range(start, ex_ante_end)
    due = max(last_price, today) if options.end else last_price  # days asked for by name must be there
    return ReleaseRange(
        days=Grid.between(start, end),
        ex_ante_last=timegrid.day_number(ex_ante_end) if options.ex_ante else None,
        newest_auction=timegrid.day_number(min(due, end + 2 * DAY)),
        quarters_from=timegrid.day_number(_first_day_in_quarters(options, start, end)) if options.quarters else None,
    )


def _first_day_in_quarters(options: BuildOptions, start: date, end: date) -> date:
    first = options.start or max(start, PSE_SEAM)
    if first > end:
        raise UsageError(
            f"--quarters: those tables start on {PSE_SEAM}, but the release ends on {end}. "
            "Give an earlier --start to have hourly values repeated in each quarter, or drop --quarters."
        )
    return first


def _days_with_a_price(history: History, options: BuildOptions, as_of: datetime | None) -> tuple[date, date]:
    known = extent(history, options.target)
    if known is None:
        if options.start and options.end and history.entries:
            return date.min, options.end
        when = f" at {as_of:%Y-%m-%d %H:%M} UTC" if as_of else ""
        if any(options.target in (name, SERIES[name].euros_of) for name, _ in history.set_aside):
            when += " that can be true: all were set aside, as zeros, as out of range or by rdnset.toml"
        other = " Or build with `--target fixing_ii_price`." if extent(history, TARGETS[1]) else ""
        raise RdnsetError(f"The archive holds no {options.target}{when}. Run `rdnset fetch` or `rdnset import`.{other}")
    first, last = timegrid.to_date(known[0]), timegrid.to_date(known[1])
    starts_with_lead_in = LEAD_IN_FROM <= first < FIRST_DAY <= last
    return FIRST_DAY if starts_with_lead_in else first, last


def days_left_out(history: History, options: BuildOptions, days: Grid) -> Iterator[str]:
    """A hole at either end of Fixing I shortens the default range, and would otherwise pass unseen."""
    coupled = extent(history, TARGETS[1])
    if options.target != TARGETS[0] or coupled is None:
        return
    ends = []
    if not options.start:
        ends.append((max(coupled[0], timegrid.day_number(FIRST_DAY)), days.first - 1))
    if not options.end:
        ends.append((days.last + 1, coupled[1]))
    for first, last in ends:
        if first <= last:
            start, end = timegrid.to_date(first), timegrid.to_date(last)
            advice = way_to_fill(SERIES[options.target], start, end)
            when = f"on {start}" if start == end else f"from {start} to {end}"
            yield f"{options.target} has a hole {when}, which the release leaves out. {advice}"

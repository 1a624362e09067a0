"""One named run of ECMWF's weather model, served by Open-Meteo, as the forecast for one delivery day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time

from rdnset.basics.errors import ReadError
from rdnset.catalog.series import in_group
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.sources.common.reading import Hints, Reading, Samples
from rdnset.sources.common.replies import load_json
from rdnset.sources.open_meteo import parser

_FORECAST_OF = {name.replace("_forecast", ""): name for name in in_group("weather forecast")}


@dataclass(frozen=True)
class ModelRun:
    """Which run is taken for a delivery day."""

    provider: str
    days_before: int
    hour: int  # in UTC

    def start_for(self, delivery: date) -> datetime:
        return datetime.combine(delivery - self.days_before * DAY, time(self.hour), UTC)


def read_pages(run: ModelRun, pages: Sequence[bytes], hints: Hints) -> Reading:
    """A run's variables have the names of measured weather, so they are read as that and then renamed."""
    reading = parser.read_json(load_json(pages[0]), Hints())
    found = {samples.series: samples for samples in reading.samples if samples.series in _FORECAST_OF}
    if lacking := sorted(_FORECAST_OF.keys() - found.keys()):
        raise ReadError(f"the reply lacks {_FORECAST_OF[lacking[0]]}. The format may have changed.")

    # The reply does not name its run, but its first label is the run's start. Temperatures keep their labels.
    first_minutes = {int(samples.start.min()) for name, samples in found.items() if name.startswith("temp_")}
    started = datetime.fromtimestamp(max(first_minutes) * 60, UTC)
    delivery = hints.first or started.date() + run.days_before * DAY
    if len(first_minutes) > 1 or started != run.start_for(delivery):
        raise ReadError(
            f"the reply starts at {started:%Y-%m-%d %H:%M} UTC, "
            f"so it is not the run of {run.start_for(delivery):%Y-%m-%d %H:%M} UTC."
        )
    reading.samples = [_as_forecast(samples, run, delivery) for samples in found.values()]
    reading.format = "ECMWF's run through Open-Meteo"
    return reading


def _as_forecast(samples: Samples, run: ModelRun, delivery: date) -> Samples:
    """Only the delivery day is kept. For the days before it, this run came after the cut-off."""
    on_the_day = timegrid.day_of(timegrid.hour_of(samples.start)) == timegrid.day_number(delivery)
    steps = [f"the run of {run.start_for(delivery):%Y-%m-%d %H:%M} UTC", samples.how]
    return replace(
        samples,
        series=_FORECAST_OF[samples.series],
        provider=run.provider,
        start=samples.start[on_the_day],
        raw=samples.raw[on_the_day],
        row=samples.row[on_the_day],
        how="; ".join(filter(None, steps)),
    )

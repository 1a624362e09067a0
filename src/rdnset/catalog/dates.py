"""The days on which the data start, or change in kind."""

from datetime import date

FIRST_DAY = date(2016, 1, 1)
LEAD_IN_FROM = date(2015, 12, 1)  # the days from here to FIRST_DAY are fetched only to feed the first lags
PSE_SEAM = date(2024, 6, 14)
QUARTER_SEAM = date(2025, 10, 1)
FIXING_I_QUARTER_SEAM = date(2026, 6, 11)
SOLAR_FROM = date(2020, 4, 10)
# Before this day ENTSO-E's price, which is Energy-Charts' too, only roughly follows Fixing II.
AUCTION_PRICE_FROM = date(2017, 3, 2)

SEAMS = {
    date(2017, 1, 1): "Open-Meteo's default weather model changes in 2017.",
    SOLAR_FROM: "Solar output is reported from this day. Before it the column is 0, flagged not_reported.",
    PSE_SEAM: "PSE moves from hourly reports to quarter-hours. Load is reported to step down by about 0.7 %, and "
    "losses may not be comparable across this day. Neither is adjusted.",
    QUARTER_SEAM: "The coupled market moves to quarter-hours. Fixing II is from here the mean of four prices, and "
    "Instrat's Fixing I ends.",
    FIXING_I_QUARTER_SEAM: "Fixing I moves to quarter-hours. Its hourly values are from here the mean of four.",
}

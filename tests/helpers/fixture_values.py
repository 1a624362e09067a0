"""The right values of the small files in tests/fixtures."""

EXPECTED = {
    "pse-old-rows-absent.csv": {
        "load": {"2021-02-02T23": 15001.5, "2021-02-03T02": 15004.25, "2021-02-03T23": 16001.125}
    },
    "pse-old-svk-is-sweden.csv": {
        "net_import_cz": {"2021-02-02T23": -99.5},
        "net_import_sk": {"2021-02-02T23": -198, "2021-02-03T00": -198},
        "net_import_de": {"2021-02-02T23": 1297, "2021-02-03T00": 1297},
        "net_import_se": {"2021-02-02T23": 396, "2021-02-03T00": 396},
        "net_import_ua": {"2021-02-02T23": 50},
        "net_import_lt": {"2021-02-02T23": 54, "2021-02-03T00": 54},
    },
    "pse-old-equal-units.csv": {
        "power_loss": {"2021-02-02T23": 400},
        "network_loss": {"2021-02-02T23": 15.5, "2021-02-03T00": 0},
    },
    "pse-portal-three-quarters.csv": {"load": {"2025-02-13T22": 16300}, "load_forecast": {"2025-02-13T22": 16100}},
    "pse-api-decimal-comma.json": {"solar": {"2025-02-13T00": 3}, "other_generation": {"2025-02-13T00": 15.25}},
    "pse-api-second-ukrainian-line.json": {"net_import_ua": {"2025-02-13T00": 75.5}},  # Germany lacks a direction
    "entsoe-consumption-is-not-generation.csv": {
        "hard_coal": {"2021-02-03T00": 8000},
        "hydro_pumped_storage": {"2021-02-03T00": 10, "2021-02-03T01": 20},
        "other_generation": {"2021-02-03T00": 12, "2021-02-03T01": 7},
    },
    "open-meteo-fixed-offset-kmh.csv": {
        "temp_krk": {"2021-02-03T10": 10},
        "wind_speed_krk": {"2021-02-03T10": 10, "2021-02-03T11": 5},
        "cloud_cover_krk": {"2021-02-03T10": 4, "2021-02-03T11": 8},
        "solar_radiation_krk": {"2021-02-03T09": 111, "2021-02-03T10": 222},
    },
    "instrat-two-auctions.csv": {"co2_eur": {"2021-02-03": 30.5, "2021-02-05": 32.5}},
    "instrat-repeated-label.csv": {
        "fixing_i_price": {"2021-03-27T22": 100.5},
        "fixing_ii_price": {"2021-03-27T22": 110.5},
        "fixing_i_volume": {"2021-03-27T22": 2000},
        "fixing_ii_volume": {"2021-03-27T22": 500},
    },
    "instrat-flat-price.json": {
        "fixing_i_price": {"2025-09-30T21": 401.5},
        "fixing_i_volume": {"2025-09-30T21": 3000},
        "fixing_ii_price": {"2025-09-30T21": 402.5},
    },
    "instrat-coal-respelt.json": {"coal_price": {"2025-01-01": 18.5, "2025-02-01": 17.25}},
    "instrat-generation-local-labels.csv": {
        "hard_coal": {"2025-02-13T00": 8000.5, "2025-02-13T01": 8100.5},
        "lignite": {"2025-02-13T00": 4000, "2025-02-13T01": 4100},
        "wind": {"2025-02-13T00": 1000, "2025-02-13T01": 1100},
        "other_generation": {"2025-02-13T00": 340, "2025-02-13T01": 300},
    },
    "nbp-footer.csv": {
        "pln_usd": {"2021-02-03": 3.7001, "2021-02-04": 3.7002},
        "pln_eur": {"2021-02-03": 4.5001, "2021-02-04": 4.5002},
    },
    "fred-dot-for-missing.csv": {"brent_usd": {"2021-02-15": 61.25, "2021-02-18": 62.75}},
    "energy-charts-mixed-steps-gw.json": {
        "net_import_de": {"2025-02-13T00": 1500, "2025-02-13T01": 1200},
        "net_import_se": {"2025-02-13T00": -250},
    },
    "entsoe-old-prices-caption-and-pln.csv": {
        "fixing_ii_price": {"2019-11-19T21": 201.5},
        "fixing_ii_price_eur": {"2019-11-19T23": 41.25},
    },
    "entsoe-old-load-empty-spring-hour.csv": {
        "load": {"2021-03-28T00": 14001, "2021-03-28T01": 14003},
        "load_forecast": {"2021-03-28T00": 14100, "2021-03-28T01": 14300},
    },
    "entsoe-new-prices-two-sequences.csv": {"price_de": {"2024-10-27T00": -61.5, "2024-10-27T01": 62.5}},
    "entsoe-new-load-day-first.csv": {"load": {"2025-02-03T10": 20150.5}, "load_forecast": {"2025-02-03T10": 21000.25}},
    "entsoe-new-generation-long-form.csv": {
        "hard_coal": {"2023-02-03T09": 9000.25, "2023-02-03T10": 9100.25},
        "hydro_run_of_river": {"2023-02-03T09": 150.5},
        "other_generation": {"2023-02-03T09": 12.75},
    },
    "entsoe-py-pl-two-rows-of-headings.csv": {
        "gas": {"2021-10-31T00": 800.5, "2021-10-31T01": 801.5},
        "hydro_pumped_storage": {"2021-10-31T00": 10.5},
        "other_generation": {"2021-10-31T00": 5.5, "2021-10-31T01": 6.5},
        "wind": {"2021-10-31T00": 4000.5, "2021-10-31T01": 4100.5},
    },
    "eia-month-first-newest-first.csv": {"brent_usd": {"2021-02-12": 62.5, "2021-02-16": 63.25}},
    "pse-wind-and-sun-no-sun-yet.csv": {
        "wind": {"2020-04-09T21": 1200.125, "2020-04-09T22": 1300.25},
        "solar": {"2020-04-09T22": 0},
    },
    "pse-api-wind-with-offshore.json": {
        "load": {"2026-07-09T21": 17000, "2026-07-09T22": 16000},
        "solar": {"2026-07-09T21": 0.5, "2026-07-09T22": 0},
        "wind": {"2026-07-09T21": 1150},
    },
    "open-meteo-several-tables.csv": {"temp_waw": {"2024-02-13T00": -1.5, "2024-02-13T01": -2.5}},
    "energy-charts-v2-names-its-zone.json": {"price_cz": {"2024-10-27T00": 70.5, "2024-10-27T01": 71.5}},
}

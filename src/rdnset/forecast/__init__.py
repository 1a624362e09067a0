"""Tomorrow's forecast: features, models, intervals and the stored forecasts."""

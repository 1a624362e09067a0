"""The forecasting models. Each is a function from a Task to a Forecast, listed in `registry`."""

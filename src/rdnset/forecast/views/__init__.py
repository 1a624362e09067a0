"""Forecasts as sections. The terminal shows their text and tables, and the HTML page their charts too."""

"""Handing releases and forecasts to other teams: in a folder, in a bucket, or in PostgreSQL."""

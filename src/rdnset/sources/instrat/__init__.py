"""Instrat's energy data."""

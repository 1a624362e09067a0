"""Every reply and imported file, kept as it came. All else is derived from it."""

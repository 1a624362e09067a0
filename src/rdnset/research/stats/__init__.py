"""The statistics behind `rdnset analyze`. Pure functions on a panel or on arrays."""

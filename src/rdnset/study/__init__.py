"""What a release is worth. `analysis` gives its statistics, and `evaluation` scores forecasts made from it."""

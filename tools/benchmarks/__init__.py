"""The parts of tools/benchmark.py, one a module. Each has a function `measure`."""

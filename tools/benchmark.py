"""Measure one part of the product: python tools/benchmark.py PART. Each part is a module in benchmarks/.

The floor is a fresh Python that imports pandas, reads the finished full.parquet and writes it again with zstd.
It runs on Linux and macOS, and ends with status 1 if a target is missed.
"""

import argparse
import pkgutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import benchmarks


def main() -> None:
    parts = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name != "timing"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts, nargs="?", default="speed")
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pace", type=float, default=0.5, help="real seconds for one of the providers'")
    options = parser.parse_args()
    part = import_module(f"benchmarks.{options.part}")
    with tempfile.TemporaryDirectory() as work:
        sys.exit(not all(part.measure(Path(work), options)))


if __name__ == "__main__":
    main()

"""Run the stand-in so that its clock and faults can be changed while it runs, since each start takes seconds.

It takes the stand-in's folder, and then its options. Each line on stdin is a JSON object of new settings, which is
answered with a line on stdout. tools/standin.py starts it.
"""

import importlib.util
import json
import sys
import threading
from pathlib import Path


def main() -> None:
    folder = Path(sys.argv.pop(1))
    sys.path.insert(0, str(folder))
    spec = importlib.util.spec_from_file_location("standin_main", folder / "__main__.py")
    standin = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(standin)

    options = standin.options()
    market = standin.Market(int(options.now.timestamp()), options.pace, options.revise, options.instrat_flat_only)
    standin.options, standin.Market = lambda: options, lambda *_: market
    threading.Thread(target=standin.main, daemon=True).start()
    for line in sys.stdin:
        settings = json.loads(line)
        market.fixed_now, market.wrong, market.revise = settings["now"], settings["wrong"], settings["revise"]
        options.down, options.faults = settings["down"], settings["faults"]
        market.scaled, market.shifted, market.only = settings["scaled"], settings["shifted"], settings["only"]
        options.stall = settings["stall"]
        print("set", flush=True)


if __name__ == "__main__":
    main()

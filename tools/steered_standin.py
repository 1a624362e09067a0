"""Run the stand-in so that its clock and faults can be changed while it runs, since each start takes seconds.

It takes the stand-in's folder, and then its options. Each line on stdin is a JSON object of new settings, which is
answered with a line on stdout. An empty line is answered with the number of requests served since then.
tools/standin.py starts it.
"""

import importlib.util
import json
import re
import sys
import threading
from functools import partial
from pathlib import Path

# Two faults that the stand-in lacks are asked for as wrong values: this number, and any value of this column.
NO_NUMBER = -7.7e37
NEXT_YEAR = "a row dated next year"
_NO_NUMBER_AS_SERVED = re.compile(rb'"?-7[.,]\d+e\+37"?')


def _spoilt(route, host, served, market, *request):
    served.append(host)
    reply = route(market, *request)
    if any(value == NO_NUMBER for *_, value in market.wrong):
        reply.body = _NO_NUMBER_AS_SERVED.sub(b"-nan" if "open-meteo" in host else b'"b.d."', reply.body)
    if host == "api.raporty.pse.pl" and reply.status == 200 and any(fault[0] == NEXT_YEAR for fault in market.wrong):
        page = json.loads(reply.body)
        for row in page["value"][-1:]:
            later = re.sub(r'"(20\d\d)-', lambda year: f'"{int(year[1]) + 1}-', json.dumps(row))
            page["value"].append(json.loads(later))
        reply.body = json.dumps(page).encode()
    return reply


def main() -> None:
    folder = Path(sys.argv.pop(1))
    sys.path.insert(0, str(folder))
    spec = importlib.util.spec_from_file_location("standin_main", folder / "__main__.py")
    standin = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(standin)

    options = standin.options()
    market = standin.Market(int(options.now.timestamp()), options.pace, options.revise, options.instrat_flat_only)
    standin.options, standin.Market = lambda: options, lambda *_: market
    served = []
    standin.HOSTS.update({host: partial(_spoilt, route, host, served) for host, route in standin.HOSTS.items()})
    threading.Thread(target=standin.main, daemon=True).start()
    for line in sys.stdin:
        if not line.strip():
            print(len(served), flush=True)
            continue
        settings = json.loads(line)
        market.fixed_now, market.wrong, market.revise = settings["now"], settings["wrong"], settings["revise"]
        options.down, options.faults = settings["down"], settings["faults"]
        market.scaled, market.shifted, market.only = settings["scaled"], settings["shifted"], settings["only"]
        options.stall = settings["stall"]
        served.clear()
        print("set", flush=True)


if __name__ == "__main__":
    main()

"""What a supplier's forecast errors cost on the balancing market, and what hour-ahead corrections would have saved.

The method is Lichota's (2006). inputs.py gathers the data, decisions.py decides each hour, tariff.py prices what is
left, and outcome.py adds it all up. next_hour.py makes the same decision for the coming hour.
"""

"""What a supplier's forecast errors cost on the balancing market, and what hour-ahead corrections would have saved.

The method is Lichota's (2006). inputs.py gathers the data, decisions.py decides each hour, tariff.py prices what is
left, and outcome.py adds it all up. docs/settlement.md is the guide.
"""

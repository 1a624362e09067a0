"""A backtest as tables and charts."""

"""The spot price of Brent, from EIA and FRED."""

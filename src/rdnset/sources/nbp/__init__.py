"""The National Bank of Poland."""

"""The studies' results as tables and charts."""

"""From the archive's history to tables: merge, fill, features, and what was known in time. Pure functions on arrays."""

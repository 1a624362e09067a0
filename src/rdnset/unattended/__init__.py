"""Running with nobody watching: when to run, what to tell the operator, and whether all is well."""

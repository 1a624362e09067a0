"""The checks: what they doubt is withheld before merging. registry.py lists them, and screened.py acts on them."""

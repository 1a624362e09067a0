"""The neural networks, on JAX. They need the extra `nets`. models.py is the way in, and docs/models.md the guide."""

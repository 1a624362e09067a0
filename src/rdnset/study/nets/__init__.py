"""The neural networks, on JAX. They need the extra `nets`. models.py is the way in, and docs/networks.md the guide."""

"""Releases: writing one, describing it, and all that is done with it afterwards."""

"""The published studies' models."""

"""Scores of models on past days."""

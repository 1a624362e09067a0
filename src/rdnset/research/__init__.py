"""The published studies' models, networks and statistics. The daily forecast uses none of them."""

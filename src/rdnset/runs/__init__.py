"""What earlier runs have done, and whether the daily release is current."""

"""What all parsers and feeds share."""

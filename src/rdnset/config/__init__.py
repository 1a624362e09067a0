"""What the user has chosen, in rdnset.toml and in options."""

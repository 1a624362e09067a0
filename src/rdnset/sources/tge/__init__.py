"""TGE, Poland's power exchange."""

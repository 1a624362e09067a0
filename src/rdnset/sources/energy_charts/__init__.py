"""Energy-Charts, by Fraunhofer ISE."""

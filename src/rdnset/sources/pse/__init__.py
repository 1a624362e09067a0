"""PSE, Poland's grid operator."""

"""What every layer uses: errors, limits, arrays, safe writes and small pieces of English."""

"""The work behind each command, from settings to a result, with no terminal in sight."""

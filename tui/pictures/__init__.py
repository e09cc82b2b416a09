"""Things drawn in characters at any size: the system, charts, sparklines and readouts."""

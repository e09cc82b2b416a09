"""Each method in plain Python, short enough to read on one screen."""

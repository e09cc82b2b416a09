"""A file that is a whole experiment: calling its `start`, `step`, `measure` and `picture`."""

"""How it is simulated: one file a method."""

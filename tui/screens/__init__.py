"""The home screen, the screen that all experiments share, and its help."""

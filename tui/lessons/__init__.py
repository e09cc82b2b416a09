"""Lessons: their format, how they are played, and the answers that students give."""

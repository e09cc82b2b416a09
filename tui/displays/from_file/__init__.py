"""What the screen shows of an experiment that is one file."""

from .display import FileDisplay

__all__ = ["FileDisplay"]

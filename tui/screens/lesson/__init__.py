"""An experiment's screen with a lesson on it."""

from .screen import LessonScreen

__all__ = ["LessonScreen"]

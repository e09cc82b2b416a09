"""Charts as characters, and what a user can do to one: zoom it, read it, keep it."""

from .plotted import Plotted, as_text

__all__ = ["Plotted", "as_text"]

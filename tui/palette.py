"""Colours. Blue against orange survives colour blindness, and both show on dark and on light."""

from rich.style import Style

PLAIN = Style()
TITLE = Style(bold=True)
FAINT = Style(color="color(243)")
ESTIMATE = Style(color="color(32)")
EXACT = Style(color="color(166)")
THIRD = Style(color="color(29)")
FOURTH = Style(color="color(169)")
SPINS = Style(color="color(214)", bgcolor="color(24)")
SELECTED = Style(reverse=True, bold=True)
KEY = Style(color="color(32)", bold=True)
WARNING = Style(color="color(166)")
ERROR = Style(color="color(160)", bold=True)

"""Colours. Blue against orange survives colour blindness, and both show on dark and on light."""

import colorsys
import os

from rich.color import Color
from rich.style import Style

PLAIN = Style()
TITLE = Style(bold=True)
FAINT = Style(color="color(243)")
ESTIMATE = Style(color="color(32)")
EXACT = Style(color="color(166)")
THIRD = Style(color="color(29)")
FOURTH = Style(color="color(169)")
SKETCH = Style(color="color(135)")
"""A student's prediction, in a colour that no run's curve has."""
SPINS = Style(color="color(214)", bgcolor="color(24)")
SELECTED = Style(reverse=True, bold=True)
ACCENT = Style(color="color(32)")
KEY = ACCENT + TITLE
FRAME = Style(color="color(242)")
KEPT = tuple(Style(color=f"color({number})") for number in (99, 136, 37))
"""The colours of earlier runs on a plot."""
SERIES = tuple(Style(color=f"color({number})") for number in (33, 162, 35, 178, 129, 38, 160, 245))
"""The colours of up to eight curves of one kind. In print each gets a marker of its own too, and in
a terminal without colours a letter."""
POINTS = (ESTIMATE, EXACT, THIRD, FOURTH, *KEPT)
"""The colours of a user's kinds of particle."""
WARNING = Style(color="color(166)")
ERROR = Style(color="color(160)", bold=True)
VORTEX = Style(color="color(16)", bgcolor="color(231)", bold=True)
ANTIVORTEX = Style(color="color(231)", bgcolor="color(16)", bold=True)


def _tile(number: int) -> Style:
    """Black or white, whichever is easier to read, on one of the terminal's 256 colours."""
    colour = Color.from_ansi(number)
    red, green, blue = colour.get_truecolor()
    is_light = 0.3 * red + 0.59 * green + 0.11 * blue > 125
    return Style(color=Color.from_ansi(16 if is_light else 231), bgcolor=colour)


STATES = tuple(map(_tile, (
    214, 24, 254, 169, 29, 117, 124, 227, 55, 77, 94, 245, 33, 218, 202, 238,
    51, 201, 100, 141, 158, 52, 37, 180, 19, 22, 154, 210, 89, 67, 197, 129,
)))  # fmt: skip
"""A colour for each state. The first two are those of SPINS, and the first eight differ in
lightness as well as in hue."""
LEVELS = tuple(map(_tile, (17, 25, 214, 230, 160, 35, 169, 117)))
"""For a few whole numbers, from the least."""
SHADES = tuple(map(_tile, (214, 179, 102, 60, 24)))
"""Shades from the first of two states to the second, for the mean of a block of sites."""
CLUSTERS = tuple(map(_tile, (233, 214, 25, 30, 61, 32, 96, 65, 67, 24)))
"""For an empty site, a cluster that wraps, and then the others, which are all dull beside that."""
HUES = tuple(map(_tile, (
    203, 209, 215, 221, 227, 191, 155, 119, 83, 84, 85, 86,
    87, 81, 75, 69, 63, 99, 135, 171, 207, 206, 205, 204,
)))  # fmt: skip
"""Hues for angles, once around from red. Each is light enough that an arrow shows on it."""
HOLE = Style(color="color(245)", bgcolor="color(16)")
"""An empty site. No other site is black."""


def _wheel(darkest: int, lightest: int) -> list[int]:
    """Sixteen hues, with red, green and blue between these two of the terminal's six levels."""
    hues = (colorsys.hsv_to_rgb(turn / 16, 1, 1) for turn in range(16))
    levels = ([round(darkest + (lightest - darkest) * each) for each in hue] for hue in hues)
    return [16 + 36 * red + 6 * green + blue for red, green, blue in levels]


LATITUDES = tuple(
    tuple(map(_tile, band)) for band in ([236], _wheel(0, 1), _wheel(0, 4), _wheel(3, 5), [231])
)
"""For a direction in space, from down to up: dark grey, three ever lighter wheels, and white."""
HEAT = tuple(map(_tile, (233, 17, 54, 90, 126, 161, 167, 202, 208, 214, 221, 230)))
"""From little to much, ever lighter."""


def shows_any_colour() -> bool:
    return "NO_COLOR" not in os.environ


def has_colours() -> bool:
    """Whether the terminal is sent 256 colours, by the signs that Rich and Textual go by."""
    if not shows_any_colour():
        return False
    is_true_colour = os.environ.get("COLORTERM", "").lower() in ("truecolor", "24bit")
    return is_true_colour or os.environ.get("TERM", "256color").endswith(("256color", "kitty"))

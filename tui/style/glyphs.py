"""What to draw with when a terminal has no braille, or nothing but ASCII."""

from __future__ import annotations

import locale
import os
import re
import sys
import unicodedata
from functools import cache
from typing import Literal

from rich.segment import Segment

Glyphs = Literal["braille", "blocks", "ascii"]
in_use: Glyphs = "braille"

WORDS = {
    " ± ": "+/-", "↑↓←→": "arrows", "↑↓": "up/down", "←→": "left/right", "→": "->", "√": "sqrt ",
    "χ": "chi", "τ": "tau", "σ": "sigma", "ρ": "rho", "μ": "mu", "π": "pi", "Δ": "d", "δ": "d",
    "Press ←": "Press left", "Press →": "Press right", "ξ": "xi", "Υ": "Y", "≈": "~",
    "λ": "lambda", "ν": "nu", "½": "1/2", "∫": "integral ", "°": " deg", "Ω": "Omega", "γ": "gamma",
    "η": "eta", "ħ": "hbar", "ω": "omega", "⁻": "^-",
    "β": "beta", "ε": "eps", "∞": "inf", "…": "...", "²": "^2", "∝": "~", "≥": ">=", "≤": "<=",
}  # fmt: skip
_WORD = re.compile("|".join(WORDS))
LETTERS = {
    "█▇": "#", "▀": '"', "▄": ",", "▁▂": "_", "▃": ".", "▅▆━": "=", "▓": "%", "▒": "+", "░┊": ":",
    "·": ".", "•": "*", "●": "o", "◆": "@",
    "╱": "/", "╲": "\\", "×": "x", "▲↑": "^", "↓": "v", "▸›→": ">", "←": "<", "−–—─┈": "-",
    "↘": "J", "↙": "L", "↖": "F", "↗": "7",
    "│┃▏▎▍▌▋▊▉▐▕": "|", "┌┐└┘╭╮╰╯┏┓┗┛├┤┣┫┬┴┼±": "+", "′‘’": "'", "“”": '"', "⟨": "<", "⟩": ">",
}  # fmt: skip
_LETTER = {letter: plain for letters, plain in LETTERS.items() for letter in letters}
_QUADRANTS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"


def locale_is_utf8() -> bool:
    # In the C locale Python turns to UTF-8 by itself, which says nothing about the terminal.
    coerced = bool(sys.flags.utf8_mode) and "PYTHONUTF8" not in os.environ
    for name in ("LC_ALL", "LC_CTYPE", "LANG"):
        value = os.environ.get(name, "")
        if value and not (coerced and (name, value) == ("LC_CTYPE", "C.UTF-8")):
            return "utf" in value.lower() or (
                locale.getencoding().lower() == "utf-8" and not coerced
            )
    return sys.platform == "win32"


def _from_braille(dots: int, glyphs: Glyphs) -> str:
    if glyphs == "blocks":
        corners = (dots & 0x03, dots & 0x18, dots & 0x44, dots & 0xA0)
        return _QUADRANTS[sum(1 << index for index, corner in enumerate(corners) if corner)]
    if dots.bit_count() >= 5:
        return "8"
    top, middle, bottom = bool(dots & 0x09), bool(dots & 0x36), bool(dots & 0xC0)
    return " .-.':'|"[4 * top + 2 * middle + bottom]


@cache
def _substitute(letter: str, glyphs: Glyphs) -> str:
    if "\u2800" <= letter <= "\u28ff":
        return _from_braille(ord(letter) - 0x2800, glyphs)
    if glyphs == "blocks":
        return letter
    if unicodedata.combining(letter):
        return ""
    unaccented = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()[:1]
    wide = unicodedata.east_asian_width(letter) in "WF"
    return (_LETTER.get(letter) or unaccented or "?") * (1 + wide)


def same_width(text: str) -> str:
    """Replace each letter that the terminal lacks by one as wide, so that nothing moves."""
    if in_use == "braille" or text.isascii():
        return text
    return text.translate({ord(c): _substitute(c, in_use) for c in set(text) if not c.isascii()})


def spelled(text: str) -> str:
    """Write symbols as words, if the terminal needs that. The text may grow."""
    return _WORD.sub(lambda found: WORDS[found[0]], text) if in_use == "ascii" else text


def spelled_line(line: list[Segment]) -> list[Segment]:
    """Apply `spelled` to a line, and take the extra room from the next gaps to keep its columns."""
    if in_use != "ascii":
        return line
    owed, spelt = 0, []
    for text, style, _ in line:
        pieces = re.split(r"( {2,})", text)
        for index, piece in enumerate(pieces):
            pieces[index] = piece[min(owed, len(piece) - 1) :] if index % 2 else spelled(piece)
            owed += len(pieces[index]) - len(piece)
        spelt.append(Segment("".join(pieces), style))
    return spelt

"""A picture of what a pseudo-terminal shows."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from pyte.screens import Char

from scripts.pseudo_terminal import Session

WIDTH, HEIGHT = 10, 20
"""Of a character cell, in pixels."""
DARK, LIGHT = ("#dcdfe4", "#14161b"), ("#1c1e22", "#ffffff")
"""Ink and paper."""
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
BLOCKS = {"▀": (0, 4)} | {block: (7 - rise, 8) for rise, block in enumerate("▁▂▃▄▅▆▇█")}
"""Top and bottom, in eighths of a cell. A font's own blocks and lines would leave seams."""
LINES = {
    "─": "we", "│": "ns", "╭": "se", "╮": "sw", "╰": "ne", "╯": "nw", "└": "ne", "┘": "nw",
    "┤": "nsw", "┬": "swe", "━": "WE", "┃": "NS", "┏": "SE", "┓": "SW", "┗": "NE", "┛": "NW",
}  # fmt: skip
"""The sides of the cell that each one reaches. Capitals are heavy."""
BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


@cache
def _font(is_bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(FONTS / f"DejaVuSansMono{'-Bold' * is_bold}.ttf", 16)


@cache
def _tile(cell: Char, scheme: tuple[str, str]) -> Image.Image:
    ink, paper = (
        usual if name == "default" else "#808080" if name == "brightblack" else f"#{name}"
        for name, usual in zip((cell.fg, cell.bg), scheme, strict=True)
    )
    if cell.reverse:
        ink, paper = paper, ink
    tile = Image.new("RGB", (WIDTH, HEIGHT), paper)
    pen, (x, y) = ImageDraw.Draw(tile), (WIDTH // 2, HEIGHT // 2)
    if cell.data in BLOCKS:
        top, bottom = (HEIGHT * eighths // 8 for eighths in BLOCKS[cell.data])
        pen.rectangle((0, top, WIDTH, bottom - 1), ink)
    elif cell.data in LINES:
        ends = {"n": (x, 0), "s": (x, HEIGHT), "w": (0, y), "e": (WIDTH, y)}
        for side in LINES[cell.data]:
            pen.line((x, y, *ends[side.lower()]), ink, 3 if side.isupper() else 1)
    elif "\u2800" <= cell.data <= "\u28ff":
        for bit, (column, row) in enumerate(BRAILLE_DOTS):
            if ord(cell.data) >> bit & 1:
                left, top = 1 + column * WIDTH // 2, 1 + row * HEIGHT // 4
                pen.rectangle((left, top, left + 2, top + 2), ink)
    else:
        pen.text((0, 0), cell.data, ink, _font(cell.bold))
    return tile


def photograph(session: Session, scheme: tuple[str, str] = DARK) -> Image.Image:
    while session.receive(0.008):  # Let a frame that is on its way arrive whole.
        pass
    rows, columns = session.text.count("\n") + 1, session.screen.columns
    image = Image.new("RGB", ((columns + 2) * WIDTH, (rows + 1) * HEIGHT), scheme[1])
    for row in range(rows):
        for column in range(columns):
            place = ((column + 1) * WIDTH, row * HEIGHT + HEIGHT // 2)
            image.paste(_tile(session.screen.buffer[row][column], scheme), place)
    return image

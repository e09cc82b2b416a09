"""Photograph the real app for the README. `make picture` runs this."""

from __future__ import annotations

from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from pyte.screens import Char

from scripts.pseudo_terminal import Session

ARGUMENTS = "wang-landau --size 32 --refine --seed 1 --no-remote"
SIZE = (120, 36)
WIDTH, HEIGHT = 12, 24
"""Of a character cell, in pixels."""
PAPER, INK = "#14161b", "#dcdfe4"
FONT = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSansMono.ttf")
BLOCKS = {"▀": (0, 4)} | {block: (7 - rise, 8) for rise, block in enumerate("▁▂▃▄▅▆▇█")}
"""Top and bottom, in eighths of a cell. A font's own blocks would leave seams."""
BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


def colour(name: str, default: str) -> str:
    return default if name == "default" else f"#{name}"


def draw_cell(pen: ImageDraw.ImageDraw, x: int, y: int, cell: Char) -> None:
    ink, paper = colour(cell.fg, INK), colour(cell.bg, PAPER)
    if cell.reverse:
        ink, paper = paper, ink
    pen.rectangle((x, y, x + WIDTH - 1, y + HEIGHT - 1), paper)
    if cell.data in BLOCKS:
        top, bottom = (y + HEIGHT * eighths // 8 for eighths in BLOCKS[cell.data])
        pen.rectangle((x, top, x + WIDTH - 1, bottom - 1), ink)
    elif "\u2800" <= cell.data <= "\u28ff":
        for bit, (column, row) in enumerate(BRAILLE_DOTS):
            if ord(cell.data) >> bit & 1:
                left, top = x + 1 + column * WIDTH // 2, y + 1 + row * HEIGHT // 4
                pen.rectangle((left, top, left + 2, top + 2), ink)
    else:
        pen.text((x, y), cell.data, ink)


if __name__ == "__main__":
    with Session(*ARGUMENTS.split(), size=SIZE) as session:
        session.wait_for("sweeps")
        session.press(b"]" * 25)
        session.wait_for("FINISHED")
        session.press(b"\x1b[B\x1b[A")  # Puts the first parameter's help in place of the last note.
        session.listen(1)
        _ = session.text  # Reading it brings the emulated screen up to date.
    image = Image.new("RGB", ((SIZE[0] + 2) * WIDTH, (SIZE[1] + 1) * HEIGHT), PAPER)
    pen = ImageDraw.Draw(image)
    pen.font = ImageFont.truetype(FONT, 20)
    for row in range(SIZE[1]):
        for column in range(SIZE[0]):
            x, y = (column + 1) * WIDTH, row * HEIGHT + HEIGHT // 2
            draw_cell(pen, x, y, session.screen.buffer[row][column])
    image.quantize(128).save(Path(__file__).parent.parent / "docs" / "screen.png", optimize=True)

"""The part of `statmech class` that needs no screen."""

from __future__ import annotations

import codecs
import textwrap
from argparse import Namespace
from pathlib import Path

from ...core.files import FileError, create, named
from ...core.parameters import ParameterError
from ..lessons.class_views import heading_of, view_of
from ..lessons.classroom import COLUMNS, Classroom
from ..lessons.format import find_lesson
from ..lessons.hand_ins import HandIns
from ..pictures.base import printable
from ..pictures.chart import Chart
from ..pictures.plot import as_text
from ..saving.export import csv_bytes
from .arguments import given_flags
from .progress import log
from .report import WIDTH

PLOT_ROWS, ALL_ROWS = 16, 10**6


def open_folder(options: Namespace) -> HandIns:
    files = given_flags(options)
    if files and not options.lesson:
        raise ParameterError(f"--{min(files)} goes with --lesson")
    return HandIns(options.folder, find_lesson(options.lesson, files) if options.lesson else None)


def without_a_screen(folder: HandIns, csv: Path | None) -> int:
    reading = folder.read()
    room = reading.classroom
    for sentence in reading.remarks:
        log(f"statmech: {sentence}")
    if not room.students:
        raise FileError(
            f"{named(folder.folder)} holds no answers to {'that' if room.title else 'a'} lesson"
        )
    if room.unmarked:
        log(
            f"statmech: the answers of {room.unmarked} of {len(room.students)} students could not "
            "be marked, so they score nothing; give --lesson the file that has the right answers"
        )
    if csv:
        table = csv_bytes(COLUMNS, room.rows())
        # Without a byte order mark, Excel reads the file in the system's old code page.
        create(csv, table if table.isascii() else codecs.BOM_UTF8 + table)
        counts = f"students: {len(room.students)}, questions: {len(room.questions)}"
        print(f"Wrote {named(csv)} for {printable(room.title)} ({counts}).")
    else:
        _print(room)
    return 0


def _print(room: Classroom) -> None:
    print(printable(room.title))
    for question in room.questions:
        asked = f"{heading_of(question)}. {' '.join(printable(question.asked.question).split())}"
        view = view_of(question, reveals=True)
        shown = as_text(view, WIDTH, PLOT_ROWS if isinstance(view, Chart) else ALL_ROWS)
        print("", textwrap.fill(asked, WIDTH), *filter(None, shown.split("\n")), sep="\n")

"""What each screen costs the link and the server in remote mode, at 120×40 and its defaults."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple

from scripts.pseudo_terminal import Session
from statmech.tui.displays import DISPLAYS

SIZE = (120, 40)
MOVING = rb"(?<![\d.])[1-9][\d.]*[kM]? [a-z]+  (at|flat|eased)"
"""A heading that shows at least one sweep, step or move."""


class Row(NamedTuple):
    screen: str
    first_frame: str
    moving: str
    sent: str
    core: str
    paused: str
    pause_at_256_kbit: str
    memory: str


def load(session: Session, seconds: float) -> tuple[float, float]:
    before = session.cpu_seconds()
    sent = session.listen(seconds)
    return sent / seconds / 1000, (session.cpu_seconds() - before) / seconds


def measure(screen: str) -> Row:
    with Session(*screen.split(), "--remote", size=SIZE) as session:
        session.wait_for(b"pause")
        first = time.monotonic() - session.started
        session.wait_for(MOVING)
        moving = time.monotonic() - session.started
        session.listen(2)
        sent, core = load(session, 5)
        session.link = 32_000
        session.listen(3)
        session.press(b" ")
        delay = session.wait_for(b"PAUSED")
        session.listen(1)
        idle_sent, idle_core = load(session, 3)
        return Row(
            screen,
            f"{first:.2f} s",
            f"{moving:.2f} s",
            f"{sent:.0f} kB/s",
            f"{core:.0%}",
            f"{idle_sent:.0f} kB/s, {idle_core:.1%}",
            f"{delay:.2f} s",
            f"{session.peak_megabytes():.0f} MB",
        )


def rows() -> Iterator[Row]:
    subprocess.run(
        [sys.executable, "-m", "statmech.tui", "compile"], check=True, capture_output=True
    )
    yield from map(measure, DISPLAYS)

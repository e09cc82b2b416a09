"""Textual's driver for the Windows console, made to follow --ascii and --blocks, and Ctrl-C."""

from __future__ import annotations

import signal

from textual import events
from textual.drivers.windows_driver import WindowsDriver
from textual.message import Message

from ..style import glyphs


class Terminal(WindowsDriver):
    def write(self, data: str) -> None:
        super().write(glyphs.same_width(data))

    def process_message(self, message: Message) -> None:
        if isinstance(message, events.Key) and message.key == "ctrl+c":
            signal.raise_signal(signal.SIGINT)  # os.kill would end the process on the spot.
        else:
            super().process_message(message)

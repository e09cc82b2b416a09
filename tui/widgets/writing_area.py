"""The area in which an answer of several lines is written."""

from __future__ import annotations

from textual.widgets import TextArea


class WritingArea(TextArea):
    DEFAULT_CSS = """
    WritingArea, WritingArea:focus, WritingArea.-textual-compact {
        position: absolute; display: none; padding: 0 0 0 1; background: $background;
        border: none; scrollbar-size-vertical: 1; scrollbar-color: ansi_bright_black;
        scrollbar-background: ansi_default;
    }
    WritingArea .text-area--cursor, WritingArea:ansi .text-area--cursor {
        color: $foreground; background: $background; text-style: reverse;
    }
    """

    def __init__(self) -> None:
        super().__init__(highlight_cursor_line=False, placeholder=" Write your answer here.")
        self.cursor_blink = False

"""How a mistake in a user's code is reported: the file, the line and one sentence."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..parameters import ParameterError

MAX_QUOTE = 140


class CodeError(ParameterError):
    """A mistake in a user's code. Its parts are its arguments, so that it can be pickled."""

    def __init__(self, name: str, line: int | None, sentence: str) -> None:
        super().__init__(name, line, sentence)
        self.name, self.line, self.sentence = name, line, sentence

    def __str__(self) -> str:
        place = f"{self.name}, line {self.line}" if self.line else self.name
        return one_line(f"{place}: {self.sentence}", longest=10_000)


class Timeout(CodeError):
    """A call that did not return in time."""


def one_line(text: str, longest: int = MAX_QUOTE) -> str:
    """Return the text as one short line, without any character that could steer a terminal."""
    line = " ".join("".join(each if each.isprintable() else " " for each in text).split())
    return line if len(line) <= longest else f"{line[: longest - 3]}..."


def shown(value: Any) -> str:
    """A value of the user's, as they would write it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int) and value.bit_length() > 100:
        return "a huge number"
    return f"{value:.6g}" if isinstance(value, float) else one_line(repr(value), 40)


def sentence_for(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return "it calls exit(), and must return instead"
    if isinstance(error, EOFError):
        return "input() has no keyboard here; use a keyword with a default, which becomes a flag"
    if isinstance(error, MemoryError):
        return "it uses up the memory"
    if isinstance(error, NotImplementedError):
        return "the move is still to be written"
    try:
        message = one_line(error.msg if isinstance(error, SyntaxError) else str(error))
    except Exception:
        message = ""
    return f"{type(error).__name__}: {message}" if message else type(error).__name__
